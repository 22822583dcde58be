"""What the solver and the verifier both start from, and what passes between them."""

from dataclasses import dataclass

from et_core.arrays import Floats, Ints

BEYOND_MEASURE = "a prediction's error grows too large to compute while a message crosses the fleet"


class Unproved(Exception):
    """There is no bound to report. The message says why."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A relay as docs/theory.md states it. Bounds are on the size of each entry of a signal."""

    A: Floats
    B: Floats
    C: Floats
    positions: list[int]
    period: float
    lag: float
    strength: float
    driven: bool

    #: The gains of u = v − Kz + K_a(v − a), and of the followers' and the leader's filters.
    K: Floats
    actuator_gain: Floats
    observer_gain: Floats
    leader_gain: Floats
    #: The leader broadcasts before g'(metric)g exceeds drift², and after at most `silence` ticks.
    metric: Floats
    drift: float | None
    silence: int

    leader_input: Floats
    noise: Floats
    disturbance: float
    #: Bounds on the input f that holds an offset d, and on Ad + Bf.
    holding: Floats
    slip: Floats
    #: Bounds on the errors of the filters' first guesses.
    leader_guess: Floats
    follower_guess: Floats
    #: A bound on a follower's error at its first tick, which may come a period after the leader's.
    misplaced: Floats
    #: A waiting follower gives `safe_input`, and from tick `coast` on it brakes by K_b and K_h,
    #: which act on its own state. That is within `start` at first.
    safe_input: Floats
    coast: int
    brake_gain: Floats
    hold_gain: Floats
    start: Floats
    #: (groups, 2): the least and the most ticks that news takes to a group of followers.
    #: Each follower's own tick comes up to one more period after that, by its phase.
    delays: Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate:
    """Each bound that the proof passes through. Each group of followers has one row."""

    #: Bounds on the error η of the leader's filter, and on its innovation ν.
    estimate: Floats
    innovation: Floats
    #: W, with W'W ≤ metric, and the matrices M by which the trigger bounds the whole gap.
    root: Floats
    injections: Floats
    #: A bound on the input of a follower that brakes while it waits.
    braking: Floats
    #: Bounds on q, the state's error ε, the input u, and the distance, also between ticks.
    steering: Floats
    errors: Floats
    inputs: Floats
    distances: Floats
    #: Ticks over which responses are summed: the leader's filter's, and then each group's.
    horizons: tuple[int, ...]
