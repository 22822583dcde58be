"""What robots tell each other, as arrays."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.track.value import Track
from et_core.track.wire import list_lengths

#: Seconds between a node's offers to resend a broadcast that has not been acknowledged.
REPAIR_PERIOD = 0.05

_CDR_HEADER = 4
_FIXED_BYTES = 30  # Bytes of the fields before `z`.
_BEFORE_TRACK_LISTS = 28  # Bytes of `leader_clock_offset`, `origin` and `knot_spacing`.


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
    #: The sender's place [x, u], in a fleet that is `placed`.
    place: Floats | None = None
    track: Track | None = None
    #: See `Message.silence`. None in a fleet without a `rest_heartbeat`.
    silence: Floats | None = None

    @property
    def formation(self) -> Floats | None:
        if self.place is None or self.track is None:
            return None
        return np.hstack([self.place, self.track.present.shape])

    def sizes(self) -> Ints:
        """Return the bytes of each broadcast as it is serialised, with CDR's own header."""
        vectors = self.z, self.x, self.u, self.leader_x, self.leader_u
        at = _after_lists(_FIXED_BYTES, 8, *(vector.shape[1] for vector in vectors)) + 1
        at = _after_lists(at, 8, 0 if self.formation is None else self.formation.shape[1]) + 8
        at += -at % 8 + _BEFORE_TRACK_LISTS
        *singles, turns = list_lengths(self.track) if self.track else (0, 0, 0, 0)
        at = _after_lists(_after_lists(at, 4, *singles), 2, turns) + 1
        return np.full(len(self.reason), _CDR_HEADER + at + -at % 4)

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
            None if self.place is None else self.place.take(rows, 0),
            self.track and self.track.take(rows),
            None if self.silence is None else self.silence.take(rows),
        )


def _after_lists(at: Any, size: int, *counts: Ints | int) -> Any:
    """Return the byte offset after CDR lists of `counts` numbers of `size` bytes, from `at`."""
    for count in counts:
        at = at + -at % 4 + 4
        at = at + (count > 0) * (-at % size) + size * count
    return at


#: Which robots of a group spoke at a tick, and what each said.
Spoken = tuple[Ints, Broadcasts]
