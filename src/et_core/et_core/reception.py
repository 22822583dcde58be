"""How well one neighbour is heard, and whether that is worse than was designed for."""

import math
from collections import deque
from typing import NamedTuple

from et_core.config import Shared
from et_core.message import Message
from et_core.stamps import NEVER, SECOND
from et_core.troubles import Cause, Trouble

#: Seconds that the figures look back.
WINDOW = 60
_MOST = 1000  # Broadcasts that are kept, however many come in that time.
# Losses are reported above the designed number times a factor, plus some standard deviations,
# plus the few packets that any radio loses.
_LOSS_FACTOR, _DEVIATIONS, _SPARE_PACKETS = 1.25, 3.5, 2


class _Gap(NamedTuple):
    """The time between two broadcasts that arrived."""

    ended: int
    lost: int
    seconds: float
    #: The longest that the design allows for, or infinity.
    allowed: float


class Reception:
    def __init__(self, shared: Shared) -> None:
        self._shared = shared
        self._gaps: deque[_Gap] = deque(maxlen=_MOST)
        self._last: Message | None = None
        self._heard_at = NEVER

    def note(self, now: int, message: Message) -> None:
        """Note a broadcast, whether it can be used or not. `now` is `NEVER` while halted."""
        last, before, shared = self._last, self._heard_at, self._shared
        if last and last.boot_id == message.boot_id and message.sequence <= last.sequence:
            return
        self._last, self._heard_at = message, now
        # If either robot has started again, the gap is not the radio's.
        if not last or last.boot_id != message.boot_id or not NEVER < before <= now:
            return
        allowed = math.inf
        if shared.longest_silence and shared.heartbeat and not last.cut_off:
            allowed = shared.longest_silence * max(last.silence / shared.heartbeat, 1)
        lost = message.sequence - last.sequence - 1
        self._gaps.append(_Gap(now, lost, (now - before) / SECOND, allowed))

    def restart(self) -> None:
        """Leave out the gap in which this robot's own samples broke off."""
        self._heard_at = NEVER

    def share_lost(self, now: int) -> float | None:
        lost, sent = self._counts(now)
        return lost / sent if sent else None

    def longest_silence(self, now: int) -> float | None:
        """Return the longest recent silence in seconds, including the current one."""
        if self._heard_at == NEVER:
            return None
        return max([(now - self._heard_at) / SECOND, *(gap.seconds for gap in self._recent(now))])

    def trouble(self, now: int) -> Trouble | None:
        designed, (lost, sent) = self._shared.loss, self._counts(now)
        worse = f"the radio is worse than the design assumed: in the last {WINDOW} s it"
        expected = math.inf if designed is None else designed * sent
        if lost > _LOSS_FACTOR * expected + _DEVIATIONS * math.sqrt(expected) + _SPARE_PACKETS:
            text = (
                f"{worse} lost {lost / sent:.0%} of the broadcasts, but world.loss is {designed:g}"
            )
            return Trouble(text, Cause.RADIO)
        if long := [gap for gap in self._recent(now) if gap.seconds > gap.allowed]:
            gap = max(long, key=lambda gap: gap.seconds)
            text = f"{worse} was silent for {gap.seconds:.2g} s; the limit is {gap.allowed:.2g} s"
            return Trouble(text, Cause.RADIO)
        return None

    def _counts(self, now: int) -> tuple[int, int]:
        recent = self._recent(now)
        lost = sum(gap.lost for gap in recent)
        return lost, lost + len(recent)

    def _recent(self, now: int) -> list[_Gap]:
        return [gap for gap in self._gaps if 0 <= now - gap.ended <= WINDOW * SECOND]
