"""One stamp for each piece of the leader's news, however often and by whichever way it comes."""

from dataclasses import replace

from et_core.message import Message
from et_core.stamps import NEVER, SECOND

_KEPT = 256
#: The same news never gets stamps further apart than this on two routes through a fleet, unless a
#: clock was set in between.
_NEAR = SECOND


class LeaderNews:
    """Dates the leader's news in this robot's time, in the order in which the leader told it.

    Each hop restates `leader_stamp` with an estimate, and estimates differ and move. Followers pass
    on whatever looks fresher, so on a cycle the same news could echo for ever. The leader's own
    stamp travels along, and says which news is the same and which is newer.
    """

    def __init__(self) -> None:
        # Maps from the leader's stamp to ours, and back.
        self._ours: dict[int, int] = {}
        self._leaders: dict[int, int] = {}
        self._newest = self._newest_leaders = NEVER

    def dated(self, message: Message) -> Message:
        """Return a message that is in our time, with the `leader_stamp` that its news has here."""
        if message.leader_stamp == NEVER:
            return message
        leaders = message.leader_stamp + message.leader_clock_offset
        stamp = self._ours.get(leaders, NEVER)
        if abs(stamp - message.leader_stamp) > _NEAR:
            stamp = self._add(message.leader_stamp, leaders)
        if stamp == message.leader_stamp:
            return message
        return replace(message, leader_stamp=stamp, leader_clock_offset=leaders - stamp)

    def clock_offset(self, stamp: int) -> int:
        """Return the `leader_clock_offset` with which to pass on the news that has this stamp."""
        return self._leaders.get(stamp, stamp) - stamp

    def _add(self, stamp: int, leaders: int) -> int:
        newer_by = leaders - self._newest_leaders
        if abs(stamp - self._newest - newer_by) <= _NEAR:
            stamp = max(stamp, self._newest + 1) if newer_by > 0 else min(stamp, self._newest - 1)
        if stamp > self._newest:
            self._newest, self._newest_leaders = stamp, leaders
        self._ours[leaders], self._leaders[stamp] = stamp, leaders
        for known in (self._ours, self._leaders):
            if len(known) > _KEPT:
                del known[next(iter(known))]
        return stamp
