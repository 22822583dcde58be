"""What a design hands to the robots: the settings they share, and each one's own."""

import zlib
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from et_core.arrays import Floats
from et_core.declared import declared, fill_implied
from et_core.formation.settings import NO_FORMATION, Formation
from et_core.interface import Drive
from et_core.own import Own
from et_core.protocol import Protocol

LEADER = "leader"


@dataclass(frozen=True, eq=False, kw_only=True)
class Shared(Own, Protocol):
    """A fleet's protocol, and the settings of each robot that has no `Robot.own`."""

    formation: Formation = NO_FORMATION

    def __post_init__(self) -> None:
        fill_implied(self)

    def of(self, robot: "Robot") -> "Shared":
        """Return the settings that one robot runs on."""
        if robot.own is None or robot.own is self:
            return self
        return replace(self, **{each.name: getattr(robot.own, each.name) for each in fields(Own)})

    @property
    def outputs(self) -> int:
        return len(self.A if self.C is None else self.C)

    @property
    def measured_angles(self) -> tuple[int, ...]:
        return measured_angles(self.C, self.angles)

    @property
    def formed(self) -> bool:
        """The earlier name of `placed`."""
        return self.placed

    @property
    def safe_input(self) -> Floats:
        """The safe command, within the input limit."""
        given = self.safe_command
        return self.saturate(np.zeros(self.inputs) if given is None else given)

    @cached_property
    def fingerprint(self) -> int:
        """A checksum of what a listener needs of the protocol to read a broadcast.

        Under `feedback: model` listeners work out each other's inputs, so K is a part of that.
        """
        matrices = [self.A, self.B, self.K] if self.feedback == "model" else [self.A, self.B]
        numbers = np.concatenate([matrix.ravel() for matrix in matrices]) + 0.0  # -0.0 is 0.0
        words = f"{self.states} {self.predictor} {self.relays}" + " driven" * self.driven
        if self.placed:
            formation = self.formation
            words += f" {formation.frame} {formation.shapes} {formation.shape_time!r}"
        words += " history" * bool(self.history)
        return zlib.crc32(words.encode() + numbers.astype("<f8").tobytes())

    def saturate(self, u: Floats) -> Floats:
        limit = self.max_input
        return u if limit is None else np.minimum(np.maximum(u, -limit), limit)


@dataclass(frozen=True, kw_only=True)
class Trigger:
    """One follower's trigger constants, named as in the paper. A law needs only its own."""

    mu: float | None = declared(float, "μ: weight of z in the threshold.", None, minimum=0)
    nu: float | None = declared(float, "ν: size of the threshold's decaying term.", None, minimum=0)
    sigma: float | None = declared(float, "σ: decay rate of that term, in 1/s.", None, above=0)
    gamma: float | None = declared(float, "γ: the threshold's floor.", None, above=0)
    alpha: float | None = declared(float, "α of theorem1.", None, above=0)
    omega: float | None = declared(float, "ω of theorem1.", None, above=0)
    theta: float | None = declared(float, "This follower's ϑ in theorem1.", None, above=0)
    varpi: float | None = declared(float, "ϖ₂ of theorem2.", None, above=0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Robot:
    """One robot's own settings. The leader has no neighbours."""

    name: str = declared(str, "The robot these parameters are for. Must be the node's name.")
    neighbours: tuple[str, ...] = declared(
        str, "The robots that it listens to. A pinned follower lists `leader`.", (), shape=("*",)
    )
    drift: float | None = declared(
        float,
        "A robot broadcasts when its state is further than this from what its listeners predict.",
        None,
        minimum=0,
    )
    interval: float | None = declared(
        float,
        "Seconds between broadcasts, for periodic and for a periodic relay, whose followers keep "
        "in step with the leader.",
        None,
        above=0,
    )
    offset: Floats | None = declared(
        float,
        "The robot's wanted state minus the leader's state. Zero if left out.",
        None,
        shape=("n",),
    )
    neighbour_offsets: Floats | None = declared(
        float, "Each neighbour's offset, row by row. Zero if left out.", None, shape=("d", "n")
    )
    feedforward: Floats | None = declared(
        float, "The input that keeps the robot at its offset. Zero if left out.", None, shape=("p",)
    )
    copies: int = declared(
        int,
        "How many times each broadcast is sent, to make up for loss. Copies are a tick apart, "
        "or further with a time gap.",
        1,
        minimum=1,
        since=2,
    )
    shape_offsets: tuple[float, ...] = declared(
        float,
        "The robot's offset in each shape, `default` first. The leader has the offsets of all "
        "followers.",
        (),
        shape=("*",),
        since=2,
    )
    time_gap: float = declared(
        float,
        "The follower aims for where its place was this many seconds ago.",
        0.0,
        minimum=0,
        since=3,
    )
    slack: float = declared(
        float,
        "Seconds by which this robot's broadcasts may be late, because its listeners have a "
        "time gap. Its `copies` are spread over this time.",
        0.0,
        minimum=0,
        since=3,
    )
    trigger: Trigger = field(default_factory=Trigger)
    #: Its gains, limits and health checks, if they are not those of `Shared`.
    own: Own | None = None
    #: Its base, if it has a heading to steer by. In a parameter file this is `Interface.drive`.
    drive: Drive | None = None

    def offsets_by_shape(self, shared: Shared) -> Floats:
        """Return `shape_offsets` as (places, shapes, n), or else the one `offset`."""
        if not self.shape_offsets:
            offset = np.zeros(shared.states) if self.offset is None else self.offset
            return offset[None, None]
        return np.reshape(
            self.shape_offsets, (-1, len(shared.formation.shape_names), shared.states)
        )


@dataclass(frozen=True, eq=False)
class FleetConfig:
    """A whole fleet. Wherever robots are numbered, the leader is 0 and followers count from 1."""

    shared: Shared
    leader: Robot
    followers: tuple[Robot, ...]

    @property
    def robots(self) -> tuple[Robot, ...]:
        return (self.leader, *self.followers)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(robot.name for robot in self.robots)

    @property
    def links(self) -> list[tuple[int, int]]:
        """(sender, listener) pairs, by listener and then in the order of its neighbours."""
        number = {name: index for index, name in enumerate(self.names)}
        return [
            (number[sender], number[robot.name])
            for robot in self.followers
            for sender in robot.neighbours
        ]


def measured_angles(C: Floats | None, angles: tuple[int, ...]) -> tuple[int, ...]:
    """Return which measured values are angles: integer combinations of the angle states."""
    if C is None:
        return angles
    others = np.delete(C, angles, axis=1).any(axis=1)
    return tuple(np.flatnonzero(~others & (C == C.round()).all(axis=1)).tolist())
