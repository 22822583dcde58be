"""One broadcast as it is sent and received. Do not trust it until `fault` has checked it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from et_core.broadcasts import Broadcasts, Reason
from et_core.config import Shared
from et_core.stamps import FOREVER, NEVER, nanoseconds
from et_core.track.wire import BAD_NUMBER, FAR, NO_TRACK, TrackMessage
from et_core.troubles import Cause, Trouble

#: No real state is this large, and anything smaller can be squared without overflow.
HUGE = 1e100
_LONGEST_WAIT = 1e6  # Seconds.


@dataclass(frozen=True, slots=True, kw_only=True)
class Message:
    """The fields of `et_msgs/Broadcast`, with stamps in nanoseconds."""

    stamp: int
    leader_stamp: int = NEVER
    boot_id: int
    sequence: int
    model: int
    reason: int
    cut_off: bool = False
    z: Sequence[float]
    x: Sequence[float]
    u: Sequence[float]
    leader_x: Sequence[float] = ()
    leader_u: Sequence[float] = ()
    paused: bool = False
    formation: Sequence[float] = ()
    #: Seconds within which the sender will speak again, if that is longer than its heartbeat.
    silence: float = 0.0
    #: Seconds after `stamp` at which it was sent, if that was between two ticks.
    sent_after: float = 0.0
    #: Added to `leader_stamp`, it gives the stamp by the leader's own clock.
    leader_clock_offset: int = 0
    track: TrackMessage = NO_TRACK

    @classmethod
    def of(cls, said: Broadcasts, boot_id: int, sequence: int, model: int) -> "Message":
        """Wrap the one row of `said`."""
        leader_stamp = int(said.leader_stamp[0])
        return cls(
            stamp=said.stamp,
            leader_stamp=leader_stamp,
            boot_id=boot_id,
            sequence=sequence,
            model=model,
            reason=int(said.reason[0]),
            cut_off=bool(said.cut_off[0]),
            z=said.z[0].tolist(),
            x=said.x[0].tolist(),
            u=said.u[0].tolist(),
            leader_x=said.leader_x[0].tolist(),
            leader_u=said.leader_u[0].tolist(),
            paused=bool(said.paused[0]),
            formation=() if said.formation is None else said.formation[0].tolist(),
            silence=0.0 if said.silence is None else float(said.silence[0]),
            track=TrackMessage.of(said.track, leader_stamp) if said.track else NO_TRACK,
        )

    @property
    def _vectors(self) -> tuple[Sequence[float], ...]:
        return self.z, self.x, self.u, self.leader_x, self.leader_u

    def as_row(self) -> Broadcasts:
        z, x, u, leader_x, leader_u = (np.array([values], float) for values in self._vectors)
        width, track = len(self.x) + len(self.u), None
        if len(self.leader_x):
            leader = [*self.leader_x, *(self.leader_u or [0.0] * len(self.u))]
            track = self.track.unpacked(leader, self.formation[width:], self.leader_stamp)
        return Broadcasts(
            self.stamp,
            np.array([self.reason]),
            np.array([self.cut_off or self.paused]),
            np.array([self.leader_stamp]),
            z,
            x,
            u,
            leader_x,
            leader_u,
            np.array([self.paused]),
            np.array([self.formation[:width]], float) if self.formation else None,
            track,
            np.array([self.silence]),
        )

    def restated(self, offset: int) -> "Message":
        """Return the message in the time of a clock that is `offset` behind the sender's."""
        if not offset:
            return self
        of_leader = offset * (self.leader_stamp != NEVER)
        return replace(
            self,
            stamp=self.stamp - offset,
            leader_stamp=self.leader_stamp - of_leader,
            leader_clock_offset=self.leader_clock_offset + of_leader,
        )

    def patience(self, shared: Shared) -> int:
        """Return the age at which a listener drops the sender, if it has heard nothing newer."""
        timeout = shared.neighbour_timeout
        return nanoseconds(shared.at_rest(timeout) if self.silence else timeout)

    def supersedes(self, other: "Message") -> bool:
        """Whether this is newer than `other`. A farewell repeats a stamp, and is the newer."""
        if self.stamp != other.stamp:
            return self.stamp > other.stamp
        return self.boot_id != other.boot_id or self.sequence > other.sequence

    def fault(self, shared: Shared) -> str | None:
        """Say why a listener with these settings cannot use the message, if it cannot."""
        if self.model != shared.fingerprint:
            return Trouble("it was designed for another model", Cause.OTHER_MODEL)
        n, p = shared.states, shared.inputs
        vectors = self._vectors
        if tuple(map(len, vectors)) != (
            n,
            n,
            p,
            n * shared.tracked,
            p * shared.driven,
        ):
            return "the vectors in its broadcast have the wrong sizes"
        if not all(abs(value) < HUGE for vector in vectors for value in vector):
            return BAD_NUMBER
        latest = self.stamp + nanoseconds(shared.max_skew)
        if not (0 <= self.stamp < FOREVER and NEVER <= self.leader_stamp <= latest):
            return "its stamps are impossible"
        waits = self.silence, self.sent_after
        if not (
            all(0 <= each < _LONGEST_WAIT for each in waits)
            and abs(self.leader_clock_offset) < FOREVER
        ):
            return "its stamps are impossible"
        if not 0 <= self.reason < len(Reason):
            return "its broadcast has an unknown value in the field 'reason'"
        return self._track_fault(shared) if shared.tracked or self.formation else None

    def _track_fault(self, shared: Shared) -> str | None:
        place = shared.states + shared.inputs
        if len(self.formation) != shared.placed * (place + 3 * bool(shared.formation.shapes)):
            return "the field 'formation' of its broadcast has the wrong size"
        numbers = (*self.formation, *self.x, *self.leader_x) if shared.formation else ()
        if not all(abs(value) < FAR for value in numbers):
            return BAD_NUMBER
        following = self.leader_stamp != NEVER and not (self.cut_off or self.paused)
        return self.track.fault(shared, self.formation[place:], following)
