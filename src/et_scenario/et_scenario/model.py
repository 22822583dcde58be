"""A checked scenario, as frozen values. None means "left out: the design chooses"."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.broadcasts import REPAIR_PERIOD
from et_core.config import LEADER, measured_angles
from et_core.drive import twist_size
from et_core.formation.settings import FLEET
from et_core.interface import DRIVE_LIMITS, Interface

#: The value of `controller.safe_command` that brings a robot to rest and holds it there.
BRAKE = "brake"
#: The values of `goal.proof`.
WORST_CASE, STATISTICAL = "worst_case", "statistical"
#: Seconds by which the shortest real delay, of radio and sensor, may differ from `world.delay`.
#: The nodes cannot tell a smaller clock offset from a delay.
CLOCK_DOUBT = 0.02


@dataclass(frozen=True, eq=False)
class Plant:
    """dx/dt = Ax + Bu, with A (n, n) and B (n, p)."""

    A: Floats
    B: Floats
    angles: tuple[int, ...] = ()
    #: (m, n): the sensor gives Cx. None if it gives the whole state.
    C: Floats | None = None
    #: The states that say where a robot is, as given. See `position_states`.
    positions: tuple[int, ...] = ()

    @property
    def outputs(self) -> int:
        return len(self.A if self.C is None else self.C)

    @property
    def measured_angles(self) -> tuple[int, ...]:
        return measured_angles(self.C, self.angles)

    @property
    def position_states(self) -> list[int]:
        """The states over which distances are taken."""
        return list(self.positions or range(len(self.A)))


@dataclass(frozen=True, eq=False)
class Graph:
    """Who hears whom. Each edge is (sender, listener); a two-way link is listed both ways."""

    followers: tuple[str, ...]
    edges: tuple[tuple[str, str], ...]
    pinned: tuple[str, ...]
    #: (N, n): each follower's wanted state minus the leader's.
    offsets: Floats
    #: The frame of the offsets, and further sets of offsets by name.
    frame: str = FLEET
    shapes: Mapping[str, Floats] = field(default_factory=dict)
    #: As given: seconds for each hop from the leader, or for each follower. See `time_gaps`.
    time_gap: float | tuple[float, ...] | None = None

    @property
    def offsets_by_shape(self) -> Floats:
        """(N, shapes, n), with `offsets` as the first shape."""
        return np.stack([self.offsets, *self.shapes.values()], axis=1)

    @property
    def undirected(self) -> bool:
        return set(self.edges) == {(listener, sender) for sender, listener in self.edges}

    @cached_property
    def neighbours(self) -> dict[str, tuple[str, ...]]:
        """Whom each follower hears, with the leader first if it is pinned."""
        heard: dict[str, list[str]] = {name: [] for name in self.followers}
        for sender, listener in (*((LEADER, name) for name in self.pinned), *self.edges):
            heard[listener].append(sender)
        return {name: tuple(senders) for name, senders in heard.items()}

    @cached_property
    def hops(self) -> dict[str, int]:
        """The number of links from the leader to each follower that its messages reach."""
        listeners: dict[str, list[str]] = {name: [] for name in self.followers}
        for sender, listener in self.edges:
            listeners[sender].append(listener)
        hops, reached = dict.fromkeys(self.pinned, 1), list(self.pinned)
        for sender in reached:
            new = [name for name in listeners[sender] if name not in hops]
            hops.update(dict.fromkeys(new, hops[sender] + 1))
            reached += new
        return hops

    @cached_property
    def time_gaps(self) -> Floats:
        """(N,): each follower should be where its place was this many seconds ago."""
        if isinstance(self.time_gap, tuple):
            return np.array(self.time_gap, float)
        if not self.time_gap:
            return np.zeros(len(self.followers))
        return np.array([self.time_gap * self.hops[name] for name in self.followers], float)

    @cached_property
    def M(self) -> Floats:
        """L + G: the Laplacian plus the pinning, so that z = (M ⊗ I)ε."""
        number = {name: index for index, name in enumerate(self.followers)}
        M = np.diag([float(len(self.neighbours[name])) for name in self.followers])
        for sender, listener in self.edges:
            M[number[listener], number[sender]] = -1
        return M


@dataclass(frozen=True)
class Goal:
    """The `goal` section. At least one of the two errors or `min_separation` is set."""

    tracking_error: float | None = None
    settling_time: float | None = None
    max_error: float | None = None
    #: As given. See `statistical`.
    proof: str | None = None
    min_separation: float | None = None

    @property
    def bounds_error(self) -> bool:
        return self.max_error is not None or self.tracking_error is not None

    @property
    def statistical(self) -> bool:
        """Whether the design shows by trials that it meets the goal, and not by a certificate."""
        return self.proof == STATISTICAL or (self.proof is None and self.max_error is not None)


@dataclass(frozen=True, eq=False, kw_only=True)
class Thresholds:
    """`controller.trigger`. The arrays have one entry for each follower."""

    mu: Floats | None = None
    nu: Floats | None = None
    sigma: Floats | None = None
    omega: float | None = None
    gamma: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Controller:
    law: str = "theorem1"
    period: float | None = None
    Q: Floats | None = None
    R: Floats | None = None
    #: (p, n): a gain that is given by hand, in place of the one from Q and R.
    K: Floats | None = None
    #: (N,): the diagonal of Θ.
    theta: Floats | None = None
    alpha: float | None = None
    trigger: Thresholds = field(default_factory=Thresholds)
    #: How Y is found: "riccati" or "lmi".
    solver: str = "riccati"
    #: For theorem2: an estimate of the least eigenvalue of M, and a bound on its error.
    lambda_estimate: float | None = None
    lambda_margin: float | None = None
    feedback: str = "sensor"
    predictor: str = "linear"
    drift: float | None = None
    heartbeat: float | None = None
    #: The heartbeat while the fleet stands still. With 0 the usual heartbeat always applies.
    rest_heartbeat: float | None = None
    #: `drift` bounds the position error this many seconds ahead. With None, the state error now.
    look_ahead: float | None = None
    #: The rate, in 1/s, at which the leader's estimate of its own input settles.
    estimator_rate: float | None = None
    copies: int | None = None
    #: Seconds between broadcasts, for periodic and for a periodic relay.
    interval: float | None = None
    #: (p,) each.
    max_input: Floats | None = None
    max_bias: Floats | None = None
    safe_command: Floats | str | None = None
    neighbour_timeout: float | None = None
    leader_timeout: float | None = None
    sensor_timeout: float | None = None
    max_skew: float | None = None
    max_jump: float | None = None
    max_speed: float | None = None
    max_turn_rate: float | None = None
    #: Seconds that a change of shape takes.
    shape_time: float | None = None


@dataclass(frozen=True, eq=False)
class Push:
    """At time `at`, `change` (n,) is added to a robot's state."""

    at: float
    robot: str
    change: Floats


@dataclass(frozen=True)
class LinkSwitch:
    """At time `at`, the link between two robots goes up or down, in both directions."""

    at: float
    robots: tuple[str, str]
    up: bool


@dataclass(frozen=True)
class RobotSwitch:
    """At time `at`, a robot's node stops or restarts."""

    at: float
    robot: str
    running: bool


@dataclass(frozen=True)
class Block:
    """At time `at`, a robot becomes unable to move, or can move again."""

    at: float
    robot: str
    blocked: bool


@dataclass(frozen=True)
class ShapeOrder:
    """At time `at`, the leader is told to change the fleet's shape."""

    at: float
    shape: str


Event = Push | LinkSwitch | RobotSwitch | Block | ShapeOrder


@dataclass(frozen=True, eq=False, kw_only=True)
class World:
    #: One bound, or one for each measured value.
    sensor_noise: float | tuple[float, ...] = 0.0
    disturbance: float = 0.0
    delay: float = 0.0
    loss: float = 0.0
    loss_burst: float = 0.0
    #: As given. See `Scenario.repair_period`.
    repair: float | None = None
    max_outage: float | None = None
    synchronised_clocks: bool = False
    actuator_lag: float = 0.0
    actuator_strength: float = 1.0
    model_error: float = 0.0
    #: The wind's velocity along x and y, in m/s.
    wind: tuple[float, ...] = (0.0, 0.0)
    #: One bound for each input.
    leader_max_input: tuple[float, ...] | None = None
    #: The limits on a driven leader. The reader fills in all three, or none.
    leader_max_speed: float | None = None
    leader_max_turn_rate: float | None = None
    leader_max_acceleration: float | None = None
    #: In order of time.
    events: tuple[Event, ...] = ()

    @property
    def starts_apart(self) -> bool:
        """Whether the leader's first message may not have reached everyone when the run begins."""
        switches = (e for e in self.events if isinstance(e, LinkSwitch | RobotSwitch))
        return self.loss == 1 or any(event.at == 0 for event in switches)

    @property
    def largest_noise(self) -> float:
        return float(np.max(self.sensor_noise))


@dataclass(frozen=True, eq=False, kw_only=True)
class LeaderTrace:
    """The recorded motion of a leader."""

    #: `simulation.leader_trace` as given, with the file's absolute path.
    source: Mapping[str, Any]
    #: (k,), rising from 0, and (k, n) each: the states and their derivatives.
    times: Floats
    states: Floats
    rates: Floats
    #: What the reader did to the recording, one sentence each.
    notes: tuple[str, ...] = ()

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """Return the states and their derivatives, on the cubics that join the samples."""
        first = (np.searchsorted(self.times, times, "right") - 1).clip(0, len(self.times) - 2)
        span = (self.times[first + 1] - self.times[first])[:, None]
        part = (times - self.times[first])[:, None] / span
        start, leaving, arriving = self.states[first], self.rates[first], self.rates[first + 1]
        chord = (self.states[first + 1] - start) / span
        square, cube = 3 * chord - 2 * leaving - arriving, leaving + arriving - 2 * chord
        states = start + span * part * (leaving + part * (square + part * cube))
        return states, leaving + part * (2 * square + 3 * part * cube)


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    #: "linear", "pendulum", "mobile", or a user's "module:function".
    dynamics: str = "linear"
    duration: float = 20.0
    seed: int = 0
    #: (N + 1, n), the leader first. The reader draws them from the seed if the file has none.
    initial_states: Floats
    #: Rows of a time and then what drives the leader, interpolated linearly between rows:
    #: p inputs, or for "mobile" a forward speed and a turn rate.
    leader_input: Floats | None = None
    leader_trace: LeaderTrace | None = None
    #: Seconds without a command after which a simulated actuator goes to zero.
    actuator_timeout: float = 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario:
    plant: Plant
    graph: Graph
    simulation: Simulation
    goal: Goal | None = None
    controller: Controller = field(default_factory=Controller)
    world: World = field(default_factory=World)
    #: `robot`: how each node, the leader's too, is wired to its robot.
    interfaces: Mapping[str, Interface]
    #: Where it came from, for messages and titles.
    source: str = "scenario"
    #: The keys that robots' models have filled in, with their values.
    filled: Mapping[str, Any] = field(default_factory=dict)
    #: Whether the design may choose `robot.qos.profile`. It is `best_effort`, unless the design
    #: finds that another sends fewer packets, and sets that with `with_qos`.
    chooses_qos: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        """Every robot, the leader first."""
        return (LEADER, *self.graph.followers)

    @property
    def max_error(self) -> float | None:
        return self.goal.max_error if self.goal else None

    @property
    def min_separation(self) -> float | None:
        return self.goal.min_separation if self.goal else None

    @property
    def formation_keys(self) -> list[str]:
        """The given keys that need each robot to be a point steered by speed or acceleration."""
        given = {
            "graph.frame": self.graph.frame != FLEET,
            "graph.shapes": self.graph.shapes,
            "goal.min_separation": self.min_separation,
            "controller.max_speed": self.controller.max_speed,
            "controller.max_turn_rate": self.controller.max_turn_rate,
        }
        given.update(self._drive_keys)
        return [key for key, value in given.items() if value]

    @cached_property
    def _drive_keys(self) -> dict[str, bool]:
        """The keys of the followers' drives that limit how they move."""
        drives = {self.interfaces[name].drive for name in self.graph.followers}
        keys = (*DRIVE_LIMITS, "max_steering_angle", "extra_lag")
        return {f"robot.drive.{key}": any(getattr(each, key) for each in drives) for key in keys}

    def limit(self, robot: str, key: str) -> float:
        """Return one of a robot's `DRIVE_LIMITS`: the lower of its drive's and the controller's."""
        fleets = None if robot == LEADER else getattr(self.controller, key, None)
        return float(min(getattr(self.interfaces[robot].drive, key) or np.inf, fleets or np.inf))

    @property
    def placed(self) -> bool:
        """Whether broadcasts carry the sender's place. A robot's own limits do not affect it."""
        return bool(self.graph.frame != FLEET or self.graph.shapes or self.min_separation)

    @property
    def lags(self) -> bool:
        """Whether any follower has a time gap."""
        return bool(self.graph.time_gaps.any())

    @property
    def proves_max_error(self) -> bool:
        """Whether the design must prove `max_error`, and not only test it in trials."""
        return bool(self.goal and self.goal.max_error and not self.goal.statistical)

    @property
    def driven(self) -> bool:
        """Whether the leader estimates its own input, for the followers to use."""
        simulation = self.simulation
        marked = self.world.leader_max_input or simulation.leader_trace
        return bool(
            marked or ((self.max_error or self.lags) and simulation.leader_input is not None)
        )

    @property
    def travels(self) -> bool:
        """Whether the robots drive or fly about, so that they can meet."""
        return bool(self.driven or self.interfaces[LEADER].sensor.kind.locates)

    @property
    def clock_doubt(self) -> float | None:
        """The clock offset, in seconds, below which nodes correct nothing. None: `max_skew`.

        It is None for synchronised clocks, and for robots that stay in one place, which usually
        share a computer. It is also None with a `max_outage`, because a long run of late
        broadcasts would look like a clock offset.
        """
        world = self.world
        trusting = world.synchronised_clocks or world.max_outage or not self.travels
        return None if trusting else CLOCK_DOUBT

    @property
    def actuation_size(self) -> int:
        """How many numbers a simulated robot is commanded with: a base's twist, or else u."""
        mobile = self.simulation.dynamics == "mobile"
        return twist_size(self.interfaces[LEADER]) if mobile else self.plant.B.shape[1]

    @property
    def repair_period(self) -> float:
        """Seconds between the middleware's attempts to resend a lost broadcast; 0 for none."""
        if self.world.repair is not None:
            return self.world.repair
        reliable = self.interfaces[LEADER].qos.acknowledges
        return REPAIR_PERIOD if reliable and (self.driven or self.max_error) else 0.0

    def with_qos(self, profile: str) -> "Scenario":
        """Return the scenario with `robot.qos.profile` set to `profile`."""
        interfaces = {
            name: replace(each, qos=replace(each.qos, profile=profile))
            for name, each in self.interfaces.items()
        }
        return replace(self, interfaces=interfaces, chooses_qos=False)

    def undisturbed(self) -> "Scenario":
        """Return the scenario without its scripted faults and wind. Changes of shape stay."""
        orders = tuple(event for event in self.world.events if isinstance(event, ShapeOrder))
        return replace(self, world=replace(self.world, events=orders, wind=World.wind))
