"""What happened in a run, and the figures that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.broadcasts import EVENTS, Reason
from et_sim.separation import Approach

_ROUNDING = 1e-12  # An error under this fraction of the states' size may be only rounding.
_RUNAWAY = 1e6  # A leader has run away when its state is this many times the fleet's at the start.


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace:
    """One run. Times are seconds from its start; robot 0 is the leader."""

    duration: float
    #: (ticks,) each: Σ‖x_0 + offset_i − x_i‖² from the true states, at every tick.
    error_times: Floats
    errors: Floats
    #: The states (samples, N + 1, n) and inputs (samples, N, p), thinned out for drawing.
    #: For mobile robots the inputs are their twists: forward, left and turn rate.
    times: Floats
    states: Floats
    inputs: Floats
    #: (messages,) each, in order of time: when each broadcast went out, from whom, and why.
    broadcast_times: Floats
    broadcast_robots: Ints
    broadcast_reasons: Ints
    #: (samples, N): each follower's largest distance from its place, from one sample to the next.
    distances: Floats | None = None
    #: Each follower's largest distance from its place, from `goal.settling_time` on.
    worst_error_by_robot: Mapping[str, float] = field(default_factory=dict)
    #: (samples, p): what drove the leader. For a mobile one, its twist.
    leader_inputs: Floats | None = None
    #: How often the middleware sent a lost broadcast again. None if that is not known.
    repairs: int | None = None
    #: What the radio carried, from the IP header up and without discovery. See `et_sim.traffic`.
    packets: int = 0
    bytes: int = 0
    #: The closest approach of any two robots, whether they hear each other or not.
    closest: Approach | None = None
    #: If the scenario has formation keys: each follower's place (samples, N, n), and the robots'
    #: headings (samples, N + 1) where they are known.
    places: Floats | None = None
    headings: Floats | None = None

    @property
    def min_separation(self) -> float | None:
        return self.closest.distance if self.closest else None

    @property
    def messages(self) -> int:
        """The number of broadcasts, including the leader's, handshakes, heartbeats and copies."""
        return len(self.broadcast_times)

    @property
    def worst_error(self) -> float | None:
        """The largest distance of any follower from its place, which `goal.max_error` bounds."""
        return max(self.worst_error_by_robot.values(), default=None)

    @property
    def final_error(self) -> float:
        """The largest error in the last tenth of the run."""
        start = min(0.9 * self.duration, self.error_times[-1])
        return float(self.errors[self.error_times >= start].max())

    @property
    def integral_error(self) -> float:
        """The integral of the error over the run, by the trapezoid rule."""
        return float(np.diff(self.error_times) @ (self.errors[1:] + self.errors[:-1]) / 2)

    @property
    def resolution(self) -> float:
        """The error that rounding alone may leave, with a wide margin."""
        each = _ROUNDING * float(np.abs(self.states[:, 0]).max())
        return int(self.states[0].size) * each * each

    @property
    def swamped(self) -> bool:
        """Whether the leader has run so far away that the final error is mostly rounding."""
        runaway = np.abs(self.states[:, 0]).max() > _RUNAWAY * np.abs(self.states[0]).max()
        return bool(runaway and self.final_error < 1e-4 * self.resolution)

    def figures(self) -> dict[str, Any]:
        """Return what `run --json` and `simulate --json` print."""
        is_event = np.isin(self.broadcast_reasons, EVENTS) & (self.broadcast_robots > 0)
        late = self.broadcast_times >= self.duration / 2
        counts = np.bincount(self.broadcast_reasons, minlength=len(Reason))
        closest = self.closest
        return {
            "messages": self.messages,
            "packets": self.packets,
            "bytes": self.bytes,
            "events": int(is_event.sum()),
            "events_by_half": [int((is_event & half).sum()) for half in (~late, late)],
            "min_gap_by_half": [self._least_gap(is_event, half) for half in (~late, late)],
            "final_error": self.final_error,
            "integral_error": self.integral_error,
            "worst_error": self.worst_error,
            "worst_error_by_robot": dict(self.worst_error_by_robot),
            "min_separation": self.min_separation,
            "closest": closest and {"at": closest.at, "robots": list(closest.robots)},
            "repairs": self.repairs,
            "messages_by_reason": {reason.name.lower(): int(counts[reason]) for reason in Reason},
        }

    def _least_gap(self, is_event: Bools, half: Bools) -> float | None:
        """The shortest time between two events of one follower, the later one in `half`."""
        order = np.flatnonzero(is_event)
        order = order[np.argsort(self.broadcast_robots[order], kind="stable")]
        counted = (np.diff(self.broadcast_robots[order]) == 0) & half[order[1:]]
        gaps = np.diff(self.broadcast_times[order])[counted]
        return round(float(gaps.min()), 9) if len(gaps) else None
