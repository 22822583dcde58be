"""A checked scenario, as frozen values. None means "left out: the design chooses"."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from et_core.arrays import Floats
from et_core.config import LEADER
from et_core.interface import Interface


@dataclass(frozen=True, eq=False)
class Plant:
    """dx/dt = Ax + Bu, with A (n, n) and B (n, p)."""

    A: Floats
    B: Floats
    angles: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Graph:
    """Who hears whom. Each edge is (sender, listener); a two-way link is listed both ways."""

    followers: tuple[str, ...]
    edges: tuple[tuple[str, str], ...]
    pinned: tuple[str, ...]
    #: (N, n): each follower's wanted state minus the leader's.
    offsets: Floats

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
    def M(self) -> Floats:
        """L + G: the Laplacian plus the pinning, so that z = (M ⊗ I)ε."""
        number = {name: index for index, name in enumerate(self.followers)}
        M = np.diag([float(len(self.neighbours[name])) for name in self.followers])
        for sender, listener in self.edges:
            M[number[listener], number[sender]] = -1
        return M


@dataclass(frozen=True)
class Goal:
    tracking_error: float
    settling_time: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Thresholds:
    """`controller.trigger`. The arrays have one entry a follower."""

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
    #: Seconds between broadcasts, for periodic and for a periodic relay.
    interval: float | None = None
    #: (p,) each.
    max_input: Floats | None = None
    safe_command: Floats | None = None
    neighbour_timeout: float | None = None
    leader_timeout: float | None = None
    sensor_timeout: float | None = None
    max_skew: float | None = None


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


Event = Push | LinkSwitch | RobotSwitch


@dataclass(frozen=True, eq=False, kw_only=True)
class World:
    sensor_noise: float = 0.0
    disturbance: float = 0.0
    delay: float = 0.0
    loss: float = 0.0
    #: In order of time.
    events: tuple[Event, ...] = ()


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

    @property
    def names(self) -> tuple[str, ...]:
        """Every robot, the leader first."""
        return (LEADER, *self.graph.followers)
