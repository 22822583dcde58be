"""Which neighbours a follower may use, and so which mode it is in."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from et_core.arrays import Bools, Ints
from et_core.broadcasts import Broadcasts
from et_core.links import Links
from et_core.protocol import Protocol
from et_core.rows import OwnRows
from et_core.stamps import FOREVER, NEVER


class Mode(IntEnum):
    """The states of a follower."""

    WAITING = 0  #: It has not heard from the leader yet. It applies the safe command.
    TRACKING = 1  #: It uses all of its neighbours.
    DEGRADED = 2  #: It has dropped a neighbour, but still has a way to the leader.
    SAFE = 3  #: It has lost the leader or its sensor. It applies the safe command.
    PAUSED = 4  #: It, or the whole fleet, was told to hold. It applies the safe command.


@dataclass(frozen=True, eq=False)
class Changes:
    """Who must tell its listeners of a change, one flag a follower."""

    started: Bools
    engaged: Bools
    cut_off: Bools


class Supervisor:
    """The state machine of a group of followers.

    A follower is engaged only while a link that it uses carries data from the leader, newer than
    any pause that it has heard of. Only an engaged follower passes such data on.

    A follower that loses the leader says so, which settles a graph without cycles at once.
    In a cycle followers would vouch for each other for ever, so the leader's data must also
    be younger than `leader_timeout`.
    """

    def __init__(self, protocol: Protocol, links: Links, own: OwnRows) -> None:
        self._links, count = links, len(own.safe_input)
        self._relays, self._placed = protocol.relays, protocol.placed
        # Whether it matters which link has the freshest leader data.
        self._chooses = protocol.relays or protocol.driven or protocol.placed
        self._neighbour_timeout = own.durations(lambda each: each.neighbour_timeout)
        self._link_timeout = self._neighbour_timeout[links.listener]
        self._leader_timeout = own.durations(lambda each: each.leader_timeout)
        self._rests = bool(protocol.rest_heartbeat)
        at_rest = own.durations(lambda each: protocol.at_rest(each.neighbour_timeout))
        self._quiet_link_timeout = at_rest[links.listener]
        self._resting_timeout = own.durations(lambda each: protocol.at_rest(each.leader_timeout))
        # Staying safe for a moment keeps a cut-off cycle from re-engaging on its own echo.
        self._hold_down = own.durations(lambda each: each.sensor_timeout)
        self._started_at = np.full(count, NEVER)
        self._held_until = np.full(count, NEVER)
        self.running: Bools = np.ones(count, bool)
        self.mode: Ints = np.full(count, Mode.WAITING)
        self.engaged: Bools = np.zeros(count, bool)
        self.cut_off: Bools = np.zeros(count, bool)
        #: The stamp of the freshest leader data on a link in use.
        self.leader_stamp: Ints = np.full(count, NEVER)
        #: Who was told to hold, and who knows that the leader's last message was a pause.
        self.held: Bools = np.zeros(count, bool)
        self.paused: Bools = np.zeros(count, bool)
        #: The leader's stamps of the latest pause heard of, and of its latest other message.
        self.paused_at: Ints = np.full(count, NEVER)
        self.ran_at: Ints = np.full(count, NEVER)
        self._met_at = np.full(count, NEVER)
        self.usable: Bools = np.zeros(links.count, bool)
        #: Whether every follower uses every link, so only a timeout or a farewell matters.
        self.settled = False
        #: Nothing can change before this time unless a broadcast arrives.
        self.review_at = NEVER

    def set_running(self, followers: Ints, running: bool) -> None:
        """Stop followers, or start them afresh at the next review."""
        self.running[followers] = running
        self.mode[followers] = Mode.WAITING
        self.engaged[followers] = self.cut_off[followers] = self.paused[followers] = False
        self._started_at[followers] = self._held_until[followers] = self.review_at = NEVER
        self._met_at[followers] = NEVER
        self.settled = False

    def start_together(self, now: int, followers: Ints | slice = slice(None)) -> None:
        """Start as if all had heard the leader. Only a simulator can know that the leader is there.

        The leader's news counts as having crossed the graph by `now`, the first tick. So coupled
        followers all engage at the next, as in the paper, and not one hop after another.
        """
        if not (self._relays or self._placed):
            self._met_at[followers] = now

    def hold(self, followers: Ints, held: bool) -> None:
        """Pause these followers alone, or resume them, at the next review."""
        self.held[followers], self.review_at = held, NEVER

    def note_pause(self, followers: Ints, leader_stamps: Ints) -> None:
        np.maximum.at(self.paused_at, followers, leader_stamps)
        self.review_at = NEVER

    def hear(self, links: Ints, heard: Broadcasts) -> None:
        """Call this before the links note the broadcasts."""
        stamps = heard.leader_stamp
        if np.count_nonzero(heard.cut_off):
            listeners = self._links.listener[links[heard.paused]]
            self.note_pause(listeners, stamps[heard.paused])
        elif self.settled and not self._chooses and self._links.advance(links, stamps):
            np.maximum.at(self.leader_stamp, self._links.listener[links], stamps)
            return
        self.review_at = NEVER

    def review(self, now: int) -> Changes:
        links = self._links
        started = self.running & (self._started_at == NEVER)
        self._started_at[started] = now
        heard = links.stamp != NEVER
        link_timeout, leader_timeout = self._link_timeout, self._leader_timeout
        if self._rests:
            link_timeout = np.where(links.quiet, self._quiet_link_timeout, link_timeout)
        link_deadline = links.stamp + link_timeout
        self.usable = heard & (now <= link_deadline) & ~links.cut_off
        if self._relays:
            self.usable &= links.leader_stamp != NEVER
        self.leader_stamp = links.newest(self.usable)
        np.maximum(self.ran_at, self.leader_stamp, out=self.ran_at)
        paused = self.running & (self.paused_at >= self.ran_at) & (self.paused_at != NEVER)
        holding = paused | self.held

        patience = self._started_at + self._neighbour_timeout
        overdue = self.running & (now > patience)
        if self._rests:
            freshest = links.leader_stamp == self.leader_stamp[links.listener]
            resting = links.any(freshest & links.leader_resting)
            leader_timeout = np.where(resting, self._resting_timeout, leader_timeout)
        leader_deadline = self.leader_stamp + leader_timeout
        introduced = overdue | ~links.any(~heard) | self._relays | (self.mode != Mode.WAITING)
        engaged = self.running & introduced & (self.leader_stamp > self.paused_at) & ~self.held
        engaged &= (now <= leader_deadline) & (now > self._held_until)

        lost = self.engaged & ~engaged & ~holding
        self._held_until[lost] = now + self._hold_down[lost]
        missing = links.any(~self.usable & (heard | overdue[links.listener]))
        self.mode[lost | (self.mode == Mode.PAUSED)] = Mode.SAFE
        self.mode[holding] = Mode.PAUSED
        self.mode[engaged] = np.where(missing, Mode.DEGRADED, Mode.TRACKING)[engaged]
        cut_off = ~engaged & (overdue | (self.mode >= Mode.SAFE))
        news = cut_off & (~self.cut_off | (paused != self.paused))
        changes = Changes(started, engaged & ~self.engaged, news)
        self.engaged, self.cut_off, self.paused = engaged, cut_off, paused

        self.settled = bool(engaged.all() and self.usable.all())
        deadlines = np.concatenate([link_deadline, leader_deadline, patience, self._held_until])
        self.review_at = int(deadlines.min(initial=FOREVER, where=deadlines >= now)) + 1
        return changes

    def vouched(self, who: Ints) -> Ints:
        """Return the `leader_stamp` that these followers broadcast."""
        stamps = self.leader_stamp.take(who)
        if self.settled:
            return stamps
        pause = np.where(self.paused.take(who), self.paused_at.take(who), NEVER)
        idle = np.where(self.cut_off.take(who), pause, self._met_at.take(who))
        return np.where(self.engaged.take(who), stamps, idle)
