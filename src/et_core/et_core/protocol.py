"""What the robots of a fleet must agree on."""

from dataclasses import dataclass
from functools import cached_property

from et_core.arrays import Floats
from et_core.declared import declared
from et_core.formation.settings import Geometry
from et_core.plugins import LAWS


@dataclass(frozen=True, eq=False, kw_only=True)
class Protocol:
    """The model that predicts the states, the law, the timing, and what a broadcast carries."""

    A: Floats = declared(float, "State matrix of dx/dt = Ax + Bu, row by row.", shape=("n", "n"))
    B: Floats = declared(float, "Input matrix, row by row.", shape=("n", "p"))
    law: str = declared(
        str, "When to broadcast: theorem1, theorem2, periodic, relay or self_triggered."
    )
    period: float = declared(float, "Seconds between sensor samples.", minimum=1e-6)
    feedback: str = declared(
        str,
        "Where a robot gets its state. With `model` it reads its sensor only at the start, "
        "and then predicts.",
        "sensor",
        choices=("sensor", "model"),
    )
    predictor: str = declared(
        str, "Model for prediction: linear, pendulum or module:function.", "linear"
    )
    angles: tuple[int, ...] = declared(
        int, "States, counted from 0, that are the same modulo 2π.", (), shape=("*",), minimum=0
    )
    positions: tuple[int, ...] = declared(
        int,
        "States, counted from 0, that say where a robot is. All if left out.",
        (),
        shape=("*",),
        minimum=0,
        since=2,
    )
    heartbeat: float = declared(
        float,
        "A robot broadcasts at least once in this many seconds. 0 turns these heartbeats off.",
        1.0,
        minimum=0,
    )
    copy_heartbeats: bool = declared(
        bool,
        "Whether `copies` applies to heartbeats too. It is off where DDS resends lost ones.",
        True,
        since=2,
    )
    starts_apart: bool = declared(
        bool, "Whether a simulation starts with a robot or a link down.", False, since=2
    )
    driven: bool = declared(
        bool,
        "Whether someone drives the leader. Broadcasts then carry its input.",
        None,
        since=3,
        implied_by="leader_gain",
    )
    placed: bool = declared(
        bool,
        "Whether broadcasts carry the sender's place. A frame that turns, shapes and a separation "
        "each need this.",
        None,
        since=3,
        implied_by="formation",
    )
    rest_heartbeat: float = declared(
        float,
        "The heartbeat, in seconds, while a driven fleet stands still in its places. With 0 "
        "it keeps its usual heartbeat.",
        0.0,
        minimum=0,
        since=3,
    )
    history: float = declared(
        float,
        "Seconds of the leader's past in a broadcast, for followers with a time gap.",
        0.0,
        minimum=0,
        since=3,
    )
    formation: Geometry

    @property
    def states(self) -> int:
        return int(self.B.shape[0])

    @property
    def inputs(self) -> int:
        return int(self.B.shape[1])

    @cached_property
    def relays(self) -> bool:
        """Whether followers steer by the leader's track, and not by each other."""
        return bool(LAWS.named(self.law).relays)

    @property
    def tracked(self) -> bool:
        """Whether broadcasts carry the leader's track."""
        return self.relays or self.placed

    def at_rest(self, timeout: float | None) -> float | None:
        """Stretch a timeout, so that at rest it allows for as many lost heartbeats as otherwise."""
        stretch = self.rest_heartbeat / self.heartbeat if self.heartbeat else 1
        return timeout and timeout * max(stretch, 1)
