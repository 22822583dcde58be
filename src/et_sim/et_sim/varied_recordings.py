"""A recorded leader played in other ways: mirrored, faster or slower, and started anywhere.

A trial starts from rest at some moment of the recording, and speeds up smoothly to its pace (the
playback speed). At the recording's end it slows to a stop, and goes on from the beginning. So it
stays on the recorded path, which a wheeled robot can drive, and lasts as long as the scenario.
"""

import math
from dataclasses import replace

import numpy as np

from et_core.arrays import Floats
from et_core.formation.settings import FLEET
from et_scenario.formation import axes_of, start_heading, starting_places, yaw_state
from et_scenario.model import LeaderTrace, Scenario
from et_sim.chains import Chains, retimed
from et_sim.seeded_noise import Purpose

# Paces. 10% more speed needs about 20% more acceleration, so much more would be a different leader.
_SLOWEST, _FASTER = 0.9, (1.1, 1.075, 1.05, 1.025)
_AS_RECORDED = 0.1  # The share of trials that leave the recording as it is.
_DRAWS = 20  # Tries to draw a pace and a start within the limits. Then it is played as recorded.
_FOLLOWERS_SHARE = 0.8  # The leader may use this much of the followers' limits, so they catch up.
# Easing in or out takes this factor × top speed / top acceleration. It adds half that acceleration.
_EASING = 3.0
_HEADING_SPAN = 0.02  # The share of a path's extent over which its direction at an end is measured.


def inputs_of(scenario: Scenario, trace: LeaderTrace) -> Floats:
    """Return the size of each input that drives a leader along a trace, at each of its samples."""
    plant, played = scenario.plant, trace.times <= scenario.simulation.duration
    pushes = trace.rates[played] - trace.states[played] @ plant.A.T
    sizes: Floats = np.abs(pushes @ np.linalg.pinv(plant.B).T)
    return sizes


def share_of_limit(scenario: Scenario) -> float | None:
    """Return the largest share of `leader_max_input` that the recording uses, if both are given."""
    trace, limits = scenario.simulation.leader_trace, scenario.world.leader_max_input
    return float((inputs_of(scenario, trace) / limits).max()) if trace and limits else None


def at_top_pace(scenario: Scenario) -> Scenario:
    """Return the scenario with its recording, if it has one, as fast as any trial plays it."""
    return Variations(scenario).at_top_pace() if scenario.simulation.leader_trace else scenario


class Variations:
    """The ways in which a scenario's plant and limits let its recording be played."""

    def __init__(self, scenario: Scenario) -> None:
        simulation, trace = scenario.simulation, scenario.simulation.leader_trace
        assert trace is not None
        self._scenario, self._trace, self._duration = scenario, trace, simulation.duration
        self._axes = list(axes_of(scenario))
        self._turns = simulation.dynamics == "mobile" or scenario.graph.frame != FLEET
        self._chains = Chains.of(scenario.plant)
        if simulation.dynamics not in ("linear", "mobile"):
            self._chains = None
        self._peaks = inputs_of(scenario, trace).max(axis=0)
        # On one axis, a mirrored leader would drive backwards, into the formation behind it.
        sideways = self._chains is not None and len(self._axes) > 1
        symmetric = simulation.dynamics in ("linear", "pendulum") and not scenario.formation_keys
        self.mirrored = sideways or symmetric
        #: The slowest and fastest pace, and the seconds of easing (0 if it cannot start midway).
        self.paces, self.easing = (1.0, 1.0), 0.0
        if self._chains:
            self.easing = self._easing(self._chains)
            allowed = (pace for pace in _FASTER if self.easing and self._may_play_at(pace))
            self.paces = _SLOWEST, next(allowed, 1.0)

    def at_top_pace(self) -> Scenario:
        if (pace := self.paces[1]) == 1:
            return self._scenario
        return self._with_trace(self._steady(pace), self._duration / pace)

    def trial(self, seed: int, period: float) -> Scenario:
        """Return the scenario with the variation of its recording that this seed selects."""
        random = np.random.default_rng([seed, Purpose.LEADER])
        if random.random() < _AS_RECORDED:
            return self._scenario
        mirror = -1 if self.mirrored and random.random() < 0.5 else 1
        if not self._chains:
            states, rates = mirror * self._trace.states, mirror * self._trace.rates
            return self._with_trace(replace(self._trace, source={}, states=states, rates=rates))
        times = np.arange(int(self._duration / period) + 3) * period
        # Easing and turning may need more input than the limit, or than the design was tested with.
        limits = np.maximum(self._scenario.world.leader_max_input or np.inf, self._peaks)
        peak_input = self._peak_input(self._steady(self.paces[1]))
        for _ in range(_DRAWS):
            pace, start = random.uniform(*self.paces), random.uniform(0, self._duration)
            trace = self._played(times, pace, start, mirror)
            within = (inputs_of(self._scenario, trace) <= limits).all()
            if within and self._peak_input(trace) <= peak_input:
                return self._with_trace(trace)
        return self._scenario

    def _peak_input(self, trace: LeaderTrace) -> float:
        return float(np.linalg.norm(inputs_of(self._scenario, trace), axis=1).max())

    def _easing(self, chains: Chains) -> float:
        """Return the seconds of easing, or 0 if the recording is too short or steady for it."""
        times = self._trace.times[self._trace.times <= self._duration]
        if len(times) < 2:
            return 0.0
        speeds = chains.derivatives(*self._trace.at(times))[1]
        top = np.linalg.norm(speeds, axis=1).max()
        change = np.linalg.norm(np.gradient(speeds, times, axis=0), axis=1).max()
        return float(_EASING * top / change) if _EASING * top < change * self._duration / 2 else 0.0

    def _may_play_at(self, pace: float) -> bool:
        scenario, trace = self._scenario, self._steady(pace)
        world, most = scenario.world, scenario.controller.max_input
        limits = np.minimum(
            world.leader_max_input or np.inf, np.inf if most is None else _FOLLOWERS_SHARE * most
        )
        for key, peak in _peaks(trace, self._axes).items():
            followers = min(scenario.limit(name, key) for name in scenario.graph.followers)
            if peak > min(getattr(world, f"leader_{key}") or np.inf, _FOLLOWERS_SHARE * followers):
                return False
        return bool((inputs_of(scenario, trace) <= limits).all())

    def _steady(self, pace: float) -> LeaderTrace:
        """Return the part of the recording that the scenario uses, played at a constant pace."""
        assert self._chains is not None
        trace = self._trace
        kept = slice(np.searchsorted(trace.times, self._duration) + 1)
        motion = self._chains.derivatives(trace.states[kept], trace.rates[kept])
        states, rates = self._chains.states_and_rates(retimed(motion, np.array([0, pace, 0, 0])))
        return replace(trace, source={}, times=trace.times[kept] / pace, states=states, rates=rates)

    def _played(self, times: Floats, pace: float, start: float, mirror: int) -> LeaderTrace:
        assert self._chains is not None
        chains, pieces, begun = self._chains, [], 0.0
        here = self._motion(np.zeros(1))[0, 0]
        heading = start_heading(self._scenario) if self._steers else 0.0
        start *= bool(self.easing)
        while begun <= times[-1]:
            lasts = (self._duration - start) / pace + self.easing if self.easing else math.inf
            since = times[(begun <= times) & (times < begun + lasts)] - begun
            clock = pace * self._clock(since, lasts)
            piece = retimed(self._motion(start + clock[0]), clock[:, :, None])
            first, last = self._motion(np.array([start, self._duration]))[0]
            piece[0] -= first
            moved, heading = self._transform(start, heading, mirror)
            piece = piece @ moved.T
            piece[0] += here
            pieces.append(piece)
            here, begun, start = here + moved @ (last - first), begun + lasts, 0.0
        states, rates = chains.states_and_rates(np.concatenate(pieces, axis=1))
        return LeaderTrace(source={}, times=times, states=states, rates=rates)

    def _motion(self, times: Floats) -> Floats:
        assert self._chains is not None
        return self._chains.derivatives(*self._trace.at(times.clip(max=self._trace.duration)))

    def _clock(self, since: Floats, lasts: float) -> Floats:
        """Return the recording's time and its three derivatives, at a pace of 1."""
        if not self.easing:
            return np.array([since, np.ones_like(since), 0 * since, 0 * since])
        return _eased(since, self.easing) - _eased(since - lasts + self.easing, self.easing)

    @property
    def _steers(self) -> bool:
        """Whether the leader has a heading, which must not jump."""
        return self._turns and len(self._axes) > 1

    def _transform(self, start: float, heading: float, mirror: int) -> tuple[Floats, float]:
        """Return the matrix that mirrors a piece and turns it to `heading`, and its end heading."""
        assert self._chains is not None
        chain, moved = self._chains.chain, np.eye(self._chains.count)
        plane = [chain[axis] for axis in self._axes[:2]]
        moved[plane[-1], plane[-1]] = mirror
        if (yaw := yaw_state(self._scenario)) is not None:
            moved[chain[yaw], chain[yaw]] = mirror
        if not self._steers:
            return moved, heading
        first, last = self._headings(start)
        turn = heading - mirror * first
        cos, sin = math.cos(turn), math.sin(turn)
        moved[np.ix_(plane, plane)] = [[cos, -mirror * sin], [sin, mirror * cos]]
        return moved, turn + mirror * last

    def _headings(self, start: float) -> tuple[float, float]:
        """Return the recorded yaw, or else the direction of travel, at `start` and at the end."""
        times = self._trace.times[self._trace.times < self._duration]
        states = self._trace.at(np.r_[start, times[times > start], self._duration])[0]
        if (yaw := yaw_state(self._scenario)) is not None:
            return states[0, yaw], states[-1, yaw]
        path = states[:, self._axes[0]] + 1j * states[:, self._axes[1]]
        near = _HEADING_SPAN * np.abs(path - path[0]).max()
        ways = path - path[0], path[-1] - path[::-1]
        first, last = (float(np.angle(way[np.argmax(np.abs(way) > near)])) for way in ways)
        return first, last

    def _with_trace(self, trace: LeaderTrace, duration: float | None = None) -> Scenario:
        """Return the scenario with this trace. Each follower keeps its starting error."""
        old = self._scenario
        states = np.vstack([trace.states[0], old.simulation.initial_states[1:]])
        simulation = replace(
            old.simulation,
            leader_trace=trace,
            initial_states=states,
            duration=duration or self._duration,
        )
        new = replace(old, simulation=simulation)
        states[1:] += starting_places(new) - starting_places(old)
        return new


def _peaks(trace: LeaderTrace, axes: list[int]) -> dict[str, float]:
    """Return a motion's peak for each drive limit. Turns count only from half the top speed up."""
    velocities = trace.rates[:, axes]
    speeds = np.linalg.norm(velocities, axis=1)
    ways = velocities / speeds.clip(min=1e-12)[:, None]
    turns = np.linalg.norm(np.gradient(ways, trace.times, axis=0), axis=1)
    return {
        "max_speed": speeds.max(),
        "max_acceleration": np.abs(np.gradient(speeds, trace.times)).max(),
        "max_turn_rate": turns[speeds >= speeds.max() / 2].max(),
    }


def _eased(times: Floats, span: float) -> Floats:
    """Return a clock whose rate rises smoothly from 0 to 1 in `span` s, and its derivatives."""
    x, easing = (times / span).clip(0, 1), (times >= 0) & (times < span)
    reading = span * (x**3 - x**4 / 2) + (times - span).clip(min=0)
    return np.array(
        [reading, 3 * x**2 - 2 * x**3, 6 * x * (1 - x) / span, easing * (6 - 12 * x) / span**2]
    )
