"""Several fleets laid out as one large fleet with no links between its parts."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import fields, replace
from typing import Protocol, runtime_checkable

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.config import FleetConfig, Robot
from et_core.errors import InputError
from et_core.formation.settings import Geometry
from et_core.interface import Interface
from et_core.laws import law_named
from et_core.protocol import Protocol as FleetProtocol
from et_core.stamps import SECOND, nanoseconds
from et_scenario.model import Scenario

_MOST_TICKS = 10**8  # A trace stores the error at every tick.


@runtime_checkable
class Setup(Protocol):
    """What a simulation needs of a design."""

    @property
    def scenario(self) -> Scenario: ...

    @property
    def fleet(self) -> FleetConfig: ...


class Batch:
    """Numbers the robots of fleets that share a `batch_key`: all leaders, then all followers.

    With one fleet that is the usual numbering, the leader being 0.
    """

    def __init__(self, designs: Sequence[Setup]) -> None:
        self.designs = designs
        self.shared = designs[0].fleet.shared
        self.simulation = designs[0].scenario.simulation
        self.period_ns = nanoseconds(self.shared.period)
        self.period = self.period_ns / SECOND
        self.ticks = max(self.tick_at(self.simulation.duration), 1)
        if self.ticks > _MOST_TICKS:
            raise InputError(
                f"{designs[0].scenario.source}: simulation.duration is {self.ticks:.3g} periods, "
                f"but a run can have at most {_MOST_TICKS:.0e}. Shorten it, or lengthen the period"
            )
        self.fleets = len(designs)
        sizes = [len(design.fleet.followers) for design in designs]
        starts = self.fleets + np.cumsum([0, *sizes])
        self.robots = int(starts[-1])
        #: For each fleet, the rows of its robots, the leader first.
        self.rows: list[Ints] = [np.r_[k, starts[k] : starts[k + 1]] for k in range(self.fleets)]
        #: For each row, its fleet.
        self.fleet_of: Ints = np.r_[: self.fleets, np.repeat(np.arange(self.fleets), sizes)]
        self.initial_states = self.gather(lambda design: design.scenario.simulation.initial_states)
        fleets = [design.fleet for design in designs]
        #: The robots, each with the gains and limits of its own fleet.
        self.leaders = [self._owning(fleet.leader, fleet) for fleet in fleets]
        self.followers = [self._owning(r, fleet) for fleet in fleets for r in fleet.followers]

    def _owning(self, robot: Robot, fleet: FleetConfig) -> Robot:
        alike = robot.own or fleet.shared is self.shared
        return robot if alike else replace(robot, own=fleet.shared)

    @property
    def interfaces(self) -> list[Interface]:
        wired = [[d.scenario.interfaces[name] for name in d.fleet.names] for d in self.designs]
        return [fleet[0] for fleet in wired] + [each for fleet in wired for each in fleet[1:]]

    def tick_at(self, seconds: float) -> int:
        """Return the first tick at or after a time."""
        return math.ceil(seconds / self.period - 1e-6)

    def row(self, fleet: int, name: str) -> int:
        return int(self.rows[fleet][self.designs[fleet].fleet.names.index(name)])

    def gather(self, per_robot: Callable[[Setup], Floats]) -> Floats:
        """Join each fleet's array, which has a row for each robot, in the batch's row order."""
        blocks = [per_robot(design) for design in self.designs]
        return np.concatenate([block[:1] for block in blocks] + [block[1:] for block in blocks])


def batch_key(design: Setup) -> Hashable:
    """Return what must be equal for fleets to be stepped together. Gains and limits need not."""
    shared, simulation = design.fleet.shared, design.scenario.simulation
    same = [
        getattr(shared, each.name) for each in fields(FleetProtocol) if each.name != "formation"
    ]
    same += [getattr(shared.formation, each.name) for each in fields(Geometry)]
    same += [shared.C, shared.observer_gain is None]
    if shared.feedback == "model" or not law_named(shared.law).own_gains:
        same += [shared.K, shared.Y, shared.Q]
    wiring = design.scenario.interfaces[design.fleet.leader.name]
    return (
        tuple(value.tobytes() if isinstance(value, np.ndarray) else value for value in same),
        design.scenario.plant.positions,
        (simulation.dynamics, simulation.duration, simulation.actuator_timeout),
        (wiring.sensor.fields, wiring.command.fields),
    )
