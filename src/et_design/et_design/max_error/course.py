"""What candidates are tried on: the leader's run, cut into short stretches.

Stretches run side by side, which is many times quicker than one after the other, and the hard
ones can be run again and again.
"""

import math
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from et_core.arrays import Floats
from et_core.config import LEADER
from et_core.formation.settings import FLEET
from et_core.laws import law_named
from et_design.size_limit import check_ticks
from et_design.values import initial_errors, started_off
from et_scenario.formation import geometry
from et_scenario.model import Goal, Graph, LeaderTrace, Scenario
from et_sim.made_leaders import leader_trace
from et_sim.trials import TUNING_SEED
from et_sim.varied_recordings import at_top_pace

_WARM_UP, _LEAST_STRETCH, _LONGEST_STRETCH = 5.0, 8.0, 20.0  # In the plant's time scales.
_USUAL_STRETCHES = 12
_CALM = 0.3  # The leader is calm while its input is below this part of its largest.
# A random leader shows every kind of motion in this many beats. A beat is 1 s or 20 periods,
# whichever is longer.
_RANDOM_SECONDS, _PERIODS_A_BEAT = 200, 20
_LONGEST_CHAIN = 12


class Course:
    """The stretches that candidates run on. Scripted faults are left out of the design's trials."""

    def __init__(self, scenario: Scenario, period: float, scale: float) -> None:
        #: What candidates are designed for: the scenario, or the part that stands for all of it.
        self.scenario = _fewest_followers(scenario, period)
        #: The scenario of the trials. A recording plays as fast as `et-fleet check` ever plays it.
        self.fleet = at_top_pace(self.scenario).undisturbed()
        simulation, goal, self._period = self.fleet.simulation, scenario.goal, period
        assert goal is not None
        self.sped_up = simulation.duration < scenario.simulation.duration
        self.random = scenario.driven and not simulation.leader_trace
        self.random &= simulation.leader_input is None
        self._duration = simulation.duration
        # A run is cut only if it can start in the middle. A wheeled base cannot, because its
        # heading is not a state of the model. Neither can a moving frame, or a run with events.
        self.cut = scenario.driven and simulation.dynamics != "mobile"
        self.cut &= scenario.graph.frame == FLEET and not self.fleet.world.events
        self._warm_up = max(_WARM_UP * scale, 100 * period, goal.settling_time or 0)
        self._warm_up += float(scenario.graph.time_gaps.max())  # The last follower is that late.
        varied = _RANDOM_SECONDS * max(1, _PERIODS_A_BEAT * period)
        if self.random and self.cut:
            self._duration = varied
        self._stretch = max(
            min(self._duration / _USUAL_STRETCHES, _LONGEST_STRETCH * scale),
            _LEAST_STRETCH * scale,
            self._warm_up,
        )
        if self.random and self.cut:
            self._duration = max(self._duration, 8 * self._stretch)
        self.cut &= self._duration > 2 * (self._warm_up + self._stretch)
        check_ticks(self._warm_up + self._stretch if self.cut else self._duration, period)
        self.stretches = int(np.clip(varied / self._duration, 3, 8)) if self.random else 1
        if self.cut:
            self.stretches = len(self._starts)
        self._made: dict[tuple[int, int], Scenario] = {}

    def stretch(self, number: int, seed: int) -> Scenario:
        """Return a stretch. Number 0 starts as the scenario does; the others have a warm-up."""
        if (number, seed) not in self._made:
            self._made[number, seed] = self._make(number, seed)
        return self._made[number, seed]

    def is_late(self, number: int) -> bool:
        """Whether this stretch counts for `tracking_error`, which judges a run's last tenth."""
        return self.random or number + 1 > 0.9 * self.stretches

    @cached_property
    def _trace(self) -> LeaderTrace:
        simulation = replace(self.fleet.simulation, seed=TUNING_SEED, duration=self._duration)
        return leader_trace(replace(self.fleet, simulation=simulation), self._period)

    @cached_property
    def _starts(self) -> list[Floats]:
        """For each stretch, the times at which it may start.

        Robots start with idle actuators. In the middle of a hard push they would fall behind by
        more than they can make up in the warm-up, so a stretch starts where the leader is calm.
        """
        trace, plant = self._trace, self.fleet.plant
        pushes = np.linalg.norm(trace.rates - trace.states @ plant.A.T, axis=1)
        calm, last = _CALM * pushes.max(), self._duration - self._warm_up - self._stretch
        starts = [np.zeros(1)]
        while starts[-1][-1] + self._stretch < last:
            times = starts[-1][-1] + self._stretch * np.linspace(0.4, 1, 100)
            sizes = np.interp(times, trace.times, pushes)
            times = times[sizes <= max(calm, 1.1 * sizes.min())]
            starts.append(times[times >= times[-1] - self._warm_up / 2])
        return [*starts, last - self._warm_up * np.linspace(0, 0.25, 25)]

    def _make(self, number: int, seed: int) -> Scenario:
        scenario, goal = self.fleet, self.fleet.goal
        assert goal is not None
        simulation = replace(scenario.simulation, seed=TUNING_SEED + (seed << 24) + number)
        if not self.cut:
            return replace(scenario, simulation=simulation)
        length, start, states = self._warm_up + self._stretch, 0.0, simulation.initial_states
        if number:
            # Each seed meets the stretch at another phase of its heartbeats.
            start = np.random.default_rng(simulation.seed).choice(self._starts[number])
            leader = self._trace.at(np.array([start]))[0]
            there = replace(scenario, simulation=replace(simulation, initial_states=leader))
            states = started_off(there, 0).simulation.initial_states
            goal = Goal(goal.tracking_error, self._warm_up, goal.max_error)
        simulation = replace(
            simulation,
            duration=length,
            initial_states=states,
            leader_input=None,
            leader_trace=_part(self._trace, start, length),
        )
        return replace(scenario, simulation=simulation, goal=goal)


def _part(trace: LeaderTrace, start: float, length: float) -> LeaderTrace:
    first, last = np.searchsorted(trace.times, [start, start + length], "right")
    kept = slice(max(min(first, len(trace.times) - 1) - 1, 0), last + 1)
    times = trace.times[kept] - start
    return replace(trace, times=times, states=trace.states[kept], rates=trace.rates[kept])


def _fewest_followers(scenario: Scenario, period: float) -> Scenario:
    """Reduce a fleet of relays to its longest chain, since relays do not act on each other.

    A very long chain with no time gap is shortened to a few links, each with the delay and loss of
    several.
    """
    graph, states = scenario.graph, scenario.simulation.initial_states
    errors = initial_errors(scenario)
    alike = (
        np.abs(errors).max() <= 1e-9 * (1 + np.abs(states).max())
        and scenario.simulation.dynamics == "linear"
        and not (graph.offsets @ scenario.plant.A.T).any()
        and not scenario.world.model_error
        and not (scenario.goal and scenario.goal.tracking_error)  # That sums over all.
    )
    small = len(graph.followers) <= _LONGEST_CHAIN
    differ = geometry(scenario) or isinstance(graph.time_gap, tuple) or (small and not alike)
    if not law_named(scenario.controller.law).relays or differ:
        return scenario
    world, hops = scenario.undisturbed().world, {LEADER: 0, **graph.hops}
    way = [max(hops, key=hops.__getitem__)]
    while (nearer := min(graph.neighbours[way[-1]], key=hops.__getitem__)) != LEADER:
        way.append(nearer)
    names = tuple(way[: None if scenario.lags else _LONGEST_CHAIN][::-1])
    if (share := len(way) / len(names)) > 1:
        delay = share * period * max(math.ceil(world.delay / period - 1e-6), 1)
        world = replace(world, delay=delay, loss=1 - (1 - world.loss) ** share)
    offsets = graph.offsets[[graph.followers.index(name) for name in names]]
    chain = Graph(names, tuple(pairwise(names)), names[:1], offsets, time_gap=graph.time_gap)
    furthest = np.argsort(np.linalg.norm(errors, axis=1))[-len(names) :]
    return started_off(replace(scenario, graph=chain, world=world), errors[furthest])
