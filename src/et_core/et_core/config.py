"""What a design hands to the robots: the settings they share, and each one's own."""

import zlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from et_core.arrays import Floats
from et_core.declared import declared
from et_core.formation.settings import NO_FORMATION, Formation

LEADER = "leader"


@dataclass(frozen=True, eq=False, kw_only=True)
class Shared:
    """The model, the gain and the protocol's timing: the same on every robot of a fleet."""

    A: Floats = declared(float, "State matrix of dx/dt = Ax + Bu, row by row.", shape=("n", "n"))
    B: Floats = declared(float, "Input matrix, row by row.", shape=("n", "p"))
    K: Floats = declared(float, "Gain of u = -Kz, row by row.", shape=("p", "n"))
    Y: Floats = declared(float, "Riccati solution; weighs z in theorem1.", shape=("n", "n"))
    Q: Floats = declared(float, "State weight; weighs z in theorem2.", shape=("n", "n"))
    law: str = declared(str, "When to broadcast: theorem1, theorem2, periodic or relay.")
    period: float = declared(float, "Seconds between sensor samples.", minimum=1e-6)
    feedback: str = declared(
        str,
        "`model` reads no sensor value after the handshake.",
        "sensor",
        choices=("sensor", "model"),
    )
    predictor: str = declared(
        str, "Model for prediction: linear, pendulum or module:function.", "linear"
    )
    angles: tuple[int, ...] = declared(
        int, "States, counted from 0, that are the same modulo 2π.", (), shape=("*",), minimum=0
    )
    max_input: Floats | None = declared(
        float, "Limit on the size of each input.", None, shape=("p",), above=0
    )
    safe_command: Floats | None = declared(
        float, "The input while waiting or safe. Zero if left out.", None, shape=("p",)
    )
    heartbeat: float = declared(
        float, "Longest silence, in seconds. 0 turns heartbeats off.", 1.0, minimum=0
    )
    neighbour_timeout: float | None = declared(
        float, "Seconds of silence before a neighbour is dropped. Never if left out.", None, above=0
    )
    leader_timeout: float | None = declared(
        float,
        "Age of the leader's data at which a follower goes safe. Never if left out.",
        None,
        above=0,
    )
    sensor_timeout: float = declared(
        float, "Seconds without a good sample before the safe command.", 0.25, above=0
    )
    max_skew: float = declared(
        float, "Seconds by which a neighbour's clock may be ahead.", 0.25, above=0
    )
    C: Floats | None = declared(
        float, "The sensor gives Cx. The whole state if left out.", None, shape=("m", "n"), since=2
    )
    positions: tuple[int, ...] = declared(
        int,
        "States, counted from 0, that say where a robot is. All if left out.",
        (),
        shape=("*",),
        minimum=0,
        since=2,
    )
    observer_gain: Floats | None = declared(
        float,
        "Corrects the estimate of the state by each sample. Without it the sample is the state.",
        None,
        shape=("n", "m"),
        since=2,
    )
    leader_gain: Floats | None = declared(
        float,
        "The same for a driven leader's estimate of its state and input, which it broadcasts.",
        None,
        shape=("n + p", "m"),
        since=2,
    )
    input_timeout: float | None = declared(
        float,
        "Age at which the leader's input is no longer believed. Never if left out.",
        None,
        above=0,
        since=2,
    )
    copy_heartbeats: bool = declared(
        bool, "Whether `copies` applies to heartbeats. Off where DDS repairs them.", True, since=2
    )
    actuator_lag: float = declared(
        float,
        "Time constant, in seconds, with which a follower's real input follows its command.",
        0.0,
        minimum=0,
        since=2,
    )
    actuator_gain: Floats | None = declared(
        float,
        "Under relay, feeds back what the lagging input still lacks.",
        None,
        shape=("p", "p"),
        since=2,
    )
    drift_metric: Floats | None = declared(
        float,
        "W of the distance √(e'We) between [x, u] and its prediction. ‖x − x̂‖ if left out.",
        None,
        shape=("n + p", "n + p"),
        since=2,
    )
    starts_apart: bool = declared(
        bool, "In a simulation, some robot or link is down at the start.", False, since=2
    )
    brake_gain: Floats | None = declared(
        float, "With it the safe command brakes: u = -(this)x.", None, shape=("p", "n"), since=2
    )
    hold_gain: Floats | None = declared(
        float, "Keeps a braked robot where it came to rest.", None, shape=("p", "n"), since=2
    )
    brake_delay: float = declared(
        float,
        "Seconds that a follower which has just started waits for the leader, before it brakes.",
        0.0,
        minimum=0,
        since=2,
    )
    max_jump: float = declared(
        float,
        "A sample further than this from what the robot could have done is not believed. "
        "0 turns the check off.",
        0.0,
        minimum=0,
        since=2,
    )
    jump_weights: Floats | None = declared(
        float,
        "Multiply the measured values in that distance. 1 if left out.",
        None,
        shape=("m",),
        minimum=0,
        since=2,
    )
    leader_max_input: Floats | None = declared(
        float,
        "What the leader's inputs could be, for that check. `max_input` if left out.",
        None,
        shape=("p",),
        minimum=0,
        since=2,
    )
    tolerance: float = declared(
        float,
        "A follower that stays further than this from its place reports it.",
        1.0,
        above=0,
        since=2,
    )
    transient: float = declared(
        float, "Seconds for which it may be that far without coming closer.", 10.0, above=0, since=2
    )
    sensor_noise: float = declared(
        float,
        "Bound on the length of a sample's error, which is no fault.",
        0.0,
        minimum=0,
        since=2,
    )
    delay: float = declared(
        float,
        "Seconds that a broadcast is expected to take, which is no clock skew.",
        0.0,
        minimum=0,
        since=2,
    )

    max_speed: float | None = declared(
        float, "Limit on a follower's speed, in any direction.", None, above=0, since=2
    )
    max_turn_rate: float | None = declared(
        float, "Limit on a base's turn rate, in rad/s.", None, above=0, since=2
    )
    formation: Formation = NO_FORMATION

    @property
    def states(self) -> int:
        return int(self.B.shape[0])

    @property
    def inputs(self) -> int:
        return int(self.B.shape[1])

    @property
    def outputs(self) -> int:
        return len(self.A if self.C is None else self.C)

    @property
    def measured_angles(self) -> tuple[int, ...]:
        return measured_angles(self.C, self.angles)

    @cached_property
    def relays(self) -> bool:
        from et_core.laws import law_named  # Laws are built from these settings.

        return law_named(self.law).relays

    @property
    def driven(self) -> bool:
        """Whether broadcasts carry the leader's input."""
        return self.leader_gain is not None

    @cached_property
    def formed(self) -> bool:
        """Whether broadcasts carry a `formation`, and a governor has the last word on u."""
        return bool(self.formation)

    @property
    def safe_input(self) -> Floats:
        """The safe command, within the input limit."""
        given = self.safe_command
        return self.saturate(np.zeros(self.inputs) if given is None else given)

    @cached_property
    def fingerprint(self) -> int:
        """A checksum of all that a listener must share with a sender to read its broadcasts."""
        matrices = [self.A, self.B, self.K] if self.feedback == "model" else [self.A, self.B]
        numbers = np.concatenate([matrix.ravel() for matrix in matrices]) + 0.0  # -0.0 is 0.0
        words = f"{self.states} {self.predictor} {self.relays}" + " driven" * self.driven
        if formation := self.formation:
            words += f" {formation.frame} {formation.knots} {formation.knot_spacing!r}"
            words += f" {formation.shapes} {formation.shape_time!r}"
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
        str, "The robots it hears, with `leader` if it is pinned.", (), shape=("*",)
    )
    drift: float | None = declared(
        float, "Broadcast when the state is further than this from its prediction.", None, minimum=0
    )
    interval: float | None = declared(
        float, "Seconds between broadcasts, for periodic and for a periodic relay.", None, above=0
    )
    offset: Floats | None = declared(
        float, "Its wanted state minus the leader's. Zero if left out.", None, shape=("n",)
    )
    neighbour_offsets: Floats | None = declared(
        float, "Each neighbour's offset, row by row. Zero if left out.", None, shape=("d", "n")
    )
    feedforward: Floats | None = declared(
        float, "The input that holds the offset. Zero if left out.", None, shape=("p",)
    )
    copies: int = declared(
        int, "How often each broadcast is sent, a tick apart.", 1, minimum=1, since=2
    )
    shape_offsets: tuple[float, ...] = declared(
        float,
        "Its offset in each shape, `default` first. The leader has those of every place.",
        (),
        shape=("*",),
        since=2,
    )
    trigger: Trigger = field(default_factory=Trigger)

    def offsets_by_shape(self, shared: Shared) -> Floats:
        """Return `shape_offsets` as (places, shapes, n)."""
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
    """Return which of the measured values are angles: whole sums of states that are."""
    if C is None:
        return angles
    others = np.delete(C, angles, axis=1).any(axis=1)
    return tuple(np.flatnonzero(~others & (C == C.round()).all(axis=1)).tolist())
