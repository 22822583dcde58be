"""Run candidate fleets through the robots' own code, to count messages and watch the error.

The plant is linear and the leader rests at the origin, which leaves the errors as they would
be behind any leader, and keeps an unstable one from drowning them in rounding.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.broadcasts import Broadcasts, Spoken
from et_core.config import FleetConfig
from et_core.followers import Followers
from et_core.leaders import Leaders
from et_core.stamps import nanoseconds
from et_design.sampling import discretise
from et_scenario.model import Scenario, World

_DIVERGED = 1e30


@dataclass(frozen=True, eq=False)
class LinearRun:
    """(ticks, fleets) each: Σ‖ε_i‖², and the broadcasts so far."""

    errors: Floats
    messages: Floats


def run_linear(
    scenario: Scenario, fleets: Sequence[FleetConfig], errors: Floats, period: float, ticks: int
) -> LinearRun:
    """Run fleets that differ only in their thresholds, as one group, in the scenario's world."""
    world, count, rng = scenario.world, len(fleets), np.random.default_rng(0)
    shared = replace(fleets[0].shared, period=period, predictor="linear", angles=())
    leaders = Leaders(shared, [fleet.leader for fleet in fleets])
    followers = Followers(shared, [robot for fleet in fleets for robot in fleet.followers])
    followers.supervisor.start_together(0)
    radio = _Radio(fleets, world, period, rng)
    A_d, B_d = discretise(scenario.plant, period)
    offsets = np.tile(scenario.graph.offsets, (count, 1))
    x = offsets - np.tile(errors, (count, 1))
    bias = rng.uniform(-1, 1, (len(errors), shared.inputs)) * world.disturbance
    bias = np.tile(bias, (count, 1))

    def sensed(states: Floats) -> Floats:
        noise = world.largest_noise
        return states + rng.uniform(-noise, noise, states.shape) if noise else states

    origin, step = np.zeros((count, shared.states)), nanoseconds(period)
    result = LinearRun(np.full((ticks, count), _DIVERGED), np.zeros((ticks, count)))
    with np.errstate(all="ignore"):
        for tick in range(ticks):
            result.errors[tick] = np.square(x - offsets).reshape(count, -1).sum(axis=1)
            if not (result.errors[tick] < _DIVERGED).any():
                break
            radio.deliver(tick, followers)
            radio.send(tick, leaders.tick(tick * step, sensed(origin)), from_leaders=True)
            radio.send(tick, followers.tick(tick * step, sensed(x)), from_leaders=False)
            result.messages[tick] = radio.sent
            x = x.dot(A_d.T) + (followers.u + bias).dot(B_d.T)
    result.errors[~(result.errors < _DIVERGED)] = _DIVERGED
    return result


class _Radio:
    """Carries each broadcast to its listeners, unless it is lost, in time for a later tick."""

    def __init__(
        self, fleets: Sequence[FleetConfig], world: World, period: float, rng: np.random.Generator
    ) -> None:
        self._size, self._loss, self._rng = len(fleets[0].followers), world.loss, rng
        self._lag = max(1, int(np.ceil(world.delay / period - 1e-9)))
        senders = np.array([sender for sender, _ in fleets[0].links])
        fleet = np.arange(len(fleets))[:, None]
        # Each link's sender as a row of its group, or -1 if it is of the other group.
        self._leader_rows = np.where(senders == 0, fleet, -1).ravel()
        self._follower_rows = np.where(senders > 0, fleet * self._size + senders - 1, -1).ravel()
        self._on_air: deque[tuple[int, Ints, Broadcasts]] = deque()
        self.sent = np.zeros(len(fleets), int)

    def send(self, tick: int, spoken: Spoken | None, from_leaders: bool) -> None:
        if spoken is None:
            return
        who, said = spoken
        self.sent += np.bincount(who if from_leaders else who // self._size, None, len(self.sent))
        place = np.full(len(self.sent) * self._size + 1, -1)
        place[who] = np.arange(len(who))
        rows = place[self._leader_rows if from_leaders else self._follower_rows]
        links = np.flatnonzero(rows >= 0)
        if self._loss:
            links = links[self._rng.random(len(links)) >= self._loss]
        if len(links):
            self._on_air.append((tick + self._lag, links, said.take(rows[links])))

    def deliver(self, tick: int, followers: Followers) -> None:
        while self._on_air and self._on_air[0][0] <= tick:
            followers.hear(*self._on_air.popleft()[1:])
