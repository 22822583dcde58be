"""What robots tell each other, as arrays."""

from dataclasses import dataclass
from enum import IntEnum

from et_core.arrays import Bools, Floats, Ints

#: Seconds between a node's offers to resend a broadcast that has not been acknowledged.
REPAIR_PERIOD = 0.05


class Reason(IntEnum):
    """Why a broadcast was sent."""

    HANDSHAKE = 0  #: The sender has not engaged, or is the leader starting.
    ENGAGE = 1  #: A follower's first control update.
    TRIGGER = 2  #: The law's trigger fired, or its interval passed.
    DRIFT = 3  #: The state left what listeners predict for it.
    HEARTBEAT = 4  #: The sender had been silent for too long.
    RELAY = 5  #: The sender learned of fresher leader data.
    STATUS = 6  #: The sender lost the leader or its sensor, is stopping, or tells of a pause.
    COPY = 7  #: The last broadcast again, in case it was lost.


#: From a follower, these count as events: updates of its controller after it engaged.
EVENTS = (Reason.TRIGGER, Reason.DRIFT, Reason.RELAY)


@dataclass(frozen=True, eq=False, slots=True)
class Broadcasts:
    """Broadcasts with one stamp, one a row. The fields are those of `et_msgs/Broadcast`."""

    stamp: int
    reason: Ints
    cut_off: Bools
    leader_stamp: Ints
    z: Floats
    x: Floats
    u: Floats
    leader_x: Floats
    leader_u: Floats
    paused: Bools
    formation: Floats | None = None

    def take(self, rows: Ints) -> "Broadcasts":
        return Broadcasts(
            self.stamp,
            self.reason.take(rows),
            self.cut_off.take(rows),
            self.leader_stamp.take(rows),
            self.z.take(rows, 0),
            self.x.take(rows, 0),
            self.u.take(rows, 0),
            self.leader_x.take(rows, 0),
            self.leader_u.take(rows, 0),
            self.paused.take(rows),
            None if self.formation is None else self.formation.take(rows, 0),
        )


#: Which robots of a group spoke at a tick, and what each said.
Spoken = tuple[Ints, Broadcasts]
