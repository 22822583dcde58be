"""Fleets without ROS, stepped through the same `et_core` code that the nodes run."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

import numpy as np

from et_core.arrays import Floats
from et_core.broadcasts import Broadcasts, Spoken
from et_core.errors import InputError
from et_core.followers import Followers
from et_core.leaders import Leaders
from et_sim.batch import Batch, Setup, batch_key
from et_sim.plants import make_plant
from et_sim.radio import Radio
from et_sim.recorder import SAMPLES
from et_sim.trace import Trace
from et_sim.world import World

#: The ticks between two calls of a `progress` function.
TICKS_PER_REPORT = 500


class Simulator:
    """Simulates a batch of fleets in their world. You can inspect its parts between steps."""

    def __init__(self, batch: Batch, samples: int = SAMPLES) -> None:
        self._batch = batch
        self._leaders = Leaders(batch.shared, batch.leaders)
        self._radio: Radio[Broadcasts] = Radio(batch)
        self._follower_rows = slice(batch.fleets, None)
        self._all_running = True
        self.followers = Followers(batch.shared, batch.followers)
        apart = np.array([design.scenario.world.starts_apart for design in batch.designs])
        together = np.flatnonzero(~apart[batch.fleet_of[self._follower_rows]])
        self.followers.supervisor.start_together(0, together)
        self.plant = make_plant(batch)
        self.world = World(batch, self.plant, self._radio, samples)

    def step(self) -> None:
        world, followers, rows = self.world, self.followers, self._follower_rows
        for robot in world.begin():
            self._switch(robot)
        for links, which, broadcasts in self._radio.arrivals(world.tick):
            followers.hear(links, broadcasts.take(which))
        now, measured = world.tick * self._batch.period_ns, world.sense()
        headings = self._lead_formation() if followers.placed else None
        if spoken := self._leaders.tick(now, measured[: rows.start], headings):
            self._send(spoken, 0)
        if spoken := followers.tick(now, measured[rows]):
            self._send(spoken, rows.start)
        actuation = self.plant.command(rows, followers.u, measured, followers.driving)
        world.actuate(actuation, None if self._all_running else world.running[rows])
        world.step()

    def run(self, progress: Callable[[float], None] | None = None) -> list[Trace]:
        """Step to the end. `progress` is called now and then with the simulated time."""
        with np.errstate(over="ignore", invalid="ignore"):  # The recorder reports divergence.
            while not self.world.finished:
                self.step()
                if progress and self.world.tick % TICKS_PER_REPORT == 0:
                    progress(self.world.tick * self._batch.period)
            return self.world.traces()

    def _lead_formation(self) -> Floats | None:
        """Give the robots this tick's shape orders and headings. Return the leaders' headings."""
        world, leading, placed = self.world, self._leaders.leading, self.followers.placed
        assert placed
        for fleet, shape in world.orders.get(world.tick, ()):
            assert leading
            leading.tracker.ordered[fleet] = self._batch.shared.formation.shape_names.index(shape)
        if (headings := world.headings) is None:
            return None
        placed.headings = headings[self._follower_rows]
        return headings[: self._batch.fleets]

    def _send(self, spoken: Spoken, first_row: int) -> None:
        senders, broadcasts = spoken[0] + first_row, spoken[1]
        self._radio.send(self.world.tick, senders, broadcasts)
        self.world.recorder.add_broadcasts(self.world.tick, senders, broadcasts.reason)
        self.world.traffic.add(self.world.tick, senders, broadcasts.sizes())

    def _switch(self, robot: int) -> None:
        running, leaders = bool(self.world.running[robot]), self._batch.fleets
        if robot < leaders:
            self._leaders.set_running(np.array([robot]), running)
        else:
            self.followers.set_running(np.array([robot - leaders]), running)
        self._all_running = bool(self.world.running.all())


def simulate(
    design: Setup, samples: int = SAMPLES, progress: Callable[[float], None] | None = None
) -> Trace:
    """Simulate one fleet, without ROS.

    Parameters
    ----------
    design : Design
        The fleet, with the scenario to run it in.
    samples : int, optional
        About how many times the trace keeps the states. Its figures use every tick.
    progress : callable, optional
        Called now and then with the simulated time, in seconds.

    Returns
    -------
    Trace
        The states, the broadcasts and the figures of the run.

    Raises
    ------
    RunError
        If the states grow without bound.

    Examples
    --------
    >>> graph = {"followers": 2, "edges": "path", "pinned": [1]}
    >>> design = et_fleet.design(et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01))
    >>> et_fleet.simulate(design).final_error < 0.01
    True
    """
    return Simulator(Batch([_checked(design)]), samples).run(progress)[0]


def simulate_many(designs: Iterable[Setup], samples: int = SAMPLES) -> list[Trace]:
    """Simulate several fleets, much faster than one after the other.

    Fleets with the same model, law, timing and duration are stepped together. Their gains, limits,
    graphs, thresholds, worlds, seeds and starts may differ.

    Parameters
    ----------
    designs : iterable of Design
        The fleets, such as the results of `vary`.
    samples : int, optional
        About how many times each trace keeps the states.

    Returns
    -------
    list of Trace
        One trace for each design, in the same order.

    Raises
    ------
    RunError
        If the states of a fleet grow without bound.

    Examples
    --------
    >>> graph = {"followers": 2, "edges": "path", "pinned": [1]}
    >>> design = et_fleet.design(et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01))
    >>> traces = et_fleet.simulate_many(et_fleet.vary(design, loss=p) for p in (0, 0.1))
    >>> [trace.final_error < 0.01 for trace in traces]
    [True, True]
    """
    groups: dict[Hashable, dict[int, Setup]] = defaultdict(dict)
    for position, design in enumerate(map(_checked, designs)):
        groups[batch_key(design)][position] = design
    traces: dict[int, Trace] = {}
    for group in groups.values():
        traces.update(zip(group, Simulator(Batch([*group.values()]), samples).run(), strict=True))
    return [traces[position] for position in sorted(traces)]


def _checked(design: Setup) -> Setup:
    if not isinstance(design, Setup):
        raise InputError("simulate takes a Design: get one from design(scenario)")
    return design
