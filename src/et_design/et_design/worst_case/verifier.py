"""Check each bound of a certificate from those before it, as docs/theory.md derives them.

Nothing here comes from the solver, on purpose. The solver assembles matrices of errors. Here a
tick is written as the robots run it, on true states and estimates, and the matrices are read off.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import fields
from itertools import islice, product

import numpy as np

from et_core.arrays import Floats
from et_core.prediction import Linear
from et_design.worst_case.problem import Certificate, Problem

_NUMBERS_AT_ONCE = 2**18


class Rejected(Exception):
    """The certificate does not prove its bounds."""


@np.errstate(all="ignore")
def verify(problem: Problem, proof: Certificate) -> None:
    """Return only if `proof.distances` and `proof.inputs` hold while no input is clipped."""
    _check_form(problem, proof)
    robots = _Robots(problem)
    _check_filter(robots, proof)
    _check_braking(robots, proof)
    _check_steering(robots, proof)
    _check_followers(robots, proof)
    _check_distances(robots, proof)


class _Robots:
    """One tick of each robot, on rows. All states are measured from the leader's true one."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.n, self.p = problem, *problem.B.shape
        n, A, T = self.n, problem.A, problem.period
        self.predict = Linear(A, problem.B).flow(np.eye(n + self.p), T)
        self.predict[n:, n:] *= problem.driven
        majorant = np.abs(A) + np.diag(np.minimum(np.diag(A), 0))
        #: Bounds what a prediction of up to a period does to a row [x, u], entry by entry.
        self.swell = Linear(majorant, np.abs(problem.B)).flow(np.eye(n + self.p), T)
        self.growth = self.swell[:n, :n].T
        ripple = self.growth @ np.abs(A @ problem.B) @ problem.leader_input * T * T / 3
        #: Rows: what each of the leader's inputs at its limit, and each ripple, does in a tick.
        self.moves = np.vstack(
            [problem.leader_input[:, None] * self.predict[n:, :n], np.diag(ripple)]
        )

    def move(self, x: Floats, u: Floats) -> Floats:
        moved: Floats = np.hstack([x, u]) @ self.predict[:, : self.n]
        return moved

    def widened(self, x: Floats) -> Floats:
        return np.pad(x, ((0, 0), (0, self.p)))

    def correct(self, prior: Floats) -> Floats:
        """The leader's filter, at an exact sample."""
        seen = prior[:, : self.n] @ self.problem.C.T
        corrected: Floats = prior - seen @ self.problem.leader_gain.T
        return corrected

    def command(self, follower: Floats, leader: Floats) -> Floats:
        """A follower's row is its true state, its estimate, and its actuator's input."""
        n, problem = self.n, self.problem
        z, v = leader[:, :n] - follower[:, n : 2 * n], leader[:, n:]
        u: Floats = v - z @ problem.K.T + (v - follower[:, 2 * n :]) @ problem.actuator_gain.T
        return u

    def advance(self, follower: Floats, u: Floats) -> Floats:
        problem, (x, estimate, reached) = self.problem, np.hsplit(follower, [self.n, 2 * self.n])
        ratio = problem.lag / problem.period
        left = math.exp(-1 / ratio) if ratio else 0.0
        mean = u + (reached - u) * ratio * (1 - left)
        x, estimate = self.move(x, problem.strength * mean), self.move(estimate, mean)
        return np.hstack([self.sampled(x, estimate), u + (reached - u) * left])

    def sampled(self, x: Floats, prior: Floats) -> Floats:
        problem = self.problem
        return np.hstack([x, prior + (x - prior) @ problem.C.T @ problem.observer_gain.T])

    def faults(self) -> Floats:
        """Rows: what a tick's disturbance, noise and slip each add to a follower's row."""
        problem, n = self.problem, self.n
        pushed = problem.disturbance * self.predict[n:, :n]
        misread = np.pad((problem.observer_gain * problem.noise).T, ((0, 0), (n, 0)))
        slipped = np.diag(self.growth @ problem.slip * problem.period)
        rows = [self.sampled(pushed, 0 * pushed), misread, np.hstack([slipped, slipped])]
        return self.widened(np.vstack(rows))

    def offsets(self) -> tuple[Floats, Floats]:
        """Rows: how a place draws away from a follower in a tick, and the input that answers."""
        held = np.diag(self.problem.holding)
        away = -held @ self.predict[self.n :, : self.n]
        return self.widened(np.hstack([away, away])), held + held @ self.problem.actuator_gain.T

    def guesses(self) -> tuple[Floats, Floats]:
        """Rows of a follower and of the leader's filter, for each error of a first guess."""
        own = np.pad(np.diag(self.problem.follower_guess), ((0, 0), (self.n, self.p)))
        return own, self.widened(np.diag(self.problem.leader_guess))

    def firsts(self) -> Floats:
        """Rows of a follower, for each error that it may have at its first tick."""
        misplaced = np.diag(self.problem.misplaced)
        return np.vstack([self.guesses()[0], self.widened(np.hstack([misplaced, misplaced]))])

    def bend(self, rows: Floats) -> Floats:
        """The second derivative of the prediction from each row [x, u]."""
        n, problem = self.n, self.problem
        return self.widened((rows[:, :n] @ problem.A.T + rows[:, n:] @ problem.B.T) @ problem.A.T)

    def off_the_chord(self, bends: Floats) -> Floats:
        """How far a prediction can be from its chord over a period, if it starts so bent."""
        off: Floats = bends @ self.swell * self.problem.period**2 / 8
        return off

    def filter_pushes(self) -> Floats:
        noises = (self.problem.leader_gain * self.problem.noise).T
        return np.vstack([self.correct(-self.widened(self.moves)), noises])


def _check_form(problem: Problem, proof: Certificate) -> None:
    (n, p), groups, seen = problem.B.shape, len(problem.delays), len(proof.root)
    shapes = [(n + p,), problem.noise.shape, (seen, n + p), (len(proof.injections), n + p, seen)]
    shapes += [(p,), (groups, p), (groups, n), (groups, p), (groups,), (groups + 1,)]
    for member, shape in zip(fields(proof), shapes, strict=True):
        value = getattr(proof, member.name)
        if np.shape(value) != shape or not np.isfinite(value).all():
            raise Rejected(f"{member.name} has the wrong size, or is not finite")
    spare = np.linalg.eigvalsh(problem.metric - proof.root.T @ proof.root)
    if spare[0] < -1e-12 * np.trace(problem.metric):
        raise Rejected("W sees more than the trigger does")


def _check_filter(robots: _Robots, proof: Certificate) -> None:
    problem, n, step = robots.problem, robots.n, robots.correct(robots.predict)
    seen = np.hstack([np.eye(len(step)), robots.predict[:, :n] @ problem.C.T])
    found = _peak(step, seen, robots.filter_pushes(), robots.guesses()[1], proof.horizons[0])
    newest = problem.noise + np.abs(robots.moves @ problem.C.T).sum(axis=0)
    _require(found[: len(step)], proof.estimate, "the error of the leader's filter")
    _require(found[len(step) :] + newest, proof.innovation, "the innovation")


def _check_braking(robots: _Robots, proof: Certificate) -> None:
    """Rows here are true states, measured from the origin, and then the brake's anchor."""
    problem, n, p, faults = robots.problem, robots.n, robots.p, robots.faults()
    if (ticks := int(problem.delays.max()) - problem.coast) <= 0:
        _require(0, proof.braking, "a braking input")
        return
    # These rows split a follower's into its true state, its estimate's error and its actuator's.
    parts = np.eye(2 * n + p) + np.pad(np.eye(n), ((0, n + p), (n, p)))
    coasting = robots.advance(np.eye(2 * n + p), np.zeros((2 * n + p, p)))
    *before, coasted = islice(_powers(coasting, np.linalg.inv(parts)), problem.coast + 1)
    first = np.vstack([problem.start[:, None] * parts[:n], robots.guesses()[0]])
    then = _total(first @ coasted) + sum(_total(faults @ each) for each in before)

    follower, anchor = np.hsplit(np.eye(2 * n + 2 * p), [2 * n + p])
    u = anchor - follower[:, n : 2 * n] @ (problem.brake_gain + problem.hold_gain).T
    later = np.array([*islice(_powers(np.hstack([robots.advance(follower, u), anchor]), u), ticks)])
    begun = then[:, None] * np.hstack([parts, parts[:, n : 2 * n] @ problem.hold_gain.T])
    found = _total(begun @ later).max(axis=0) + _total(faults @ follower.T @ later).sum(axis=0)
    _require(found, proof.braking, "a braking input")


def _check_steering(robots: _Robots, proof: Certificate) -> None:
    problem, n, p = robots.problem, robots.n, robots.p
    longest, silence = int(problem.delays.max()) + 1, problem.silence
    heeded = robots.command(np.zeros((n + p, 2 * n + p)), np.eye(n + p))
    ahead = np.array([*islice(_powers(robots.predict, heeded), longest + silence + 1)])
    corrections = (problem.leader_gain * proof.innovation).T
    corrected, moved = _total(corrections @ ahead), _total(robots.moves @ ahead[:, :n])
    unknown = proof.estimate @ np.abs(ahead)
    most_unknown = np.maximum.accumulate(unknown, axis=0)

    def stale(delay: int, ticks: int) -> Floats:
        span = slice(delay, delay + ticks)
        by_truth = moved[span].sum(axis=0) + unknown[delay] + most_unknown[delay + ticks]
        least: Floats = np.fmin(corrected[span].sum(axis=0), by_truth)
        return least

    gaps = np.array([stale(delay, silence) for delay in range(longest + 1)])
    if problem.drift is not None and silence:
        for M in proof.injections:
            gaps = np.fmin(gaps, _watched(robots, proof.root, M, corrections, ahead[: len(gaps)]))
    first_message = _total(robots.guesses()[1] @ ahead)
    waits = _waits(robots, proof.braking, longest)
    bent = np.array([*islice(_powers(robots.predict, robots.bend(np.eye(n + p))), len(ahead))])
    for (low, high), claim in zip(problem.delays, proof.steering, strict=True):
        waiting = waits(high) + first_message[: high + 2].max(axis=0)
        worst = np.maximum(gaps[low : high + 2].max(axis=0), waiting)
        bends = (proof.estimate @ np.abs(bent[: high + silence + 1])).max(axis=0)
        bends += _total(robots.moves @ bent[: high + silence, :n]).sum(axis=0)
        worst += robots.off_the_chord(bends) @ np.abs(heeded)
        for delay in (low, low + 1):
            _require(worst + stale(delay, high - low), claim, "the steering's error")


def _watched(robots: _Robots, W: Floats, M: Floats, corrections: Floats, ahead: Floats) -> Floats:
    """Bound what the gap adds to an input, for each delay, by g = (I − MW)g + M(Wg)."""
    problem, unseen = robots.problem, np.eye(len(M)) - W.T @ M.T
    assert problem.drift is not None
    rows = np.vstack([problem.drift * M.T, corrections @ unseen])
    columns, total = np.hstack([*ahead]), np.zeros(len(ahead) * robots.p)
    for _ in range(problem.silence):
        effects, rows = rows @ columns, rows @ robots.predict @ unseen
        total += np.sqrt(np.square(effects[: len(W)]).sum(axis=0)) + _total(effects[len(W) :])
    return total.reshape(len(ahead), -1)


def _waits(robots: _Robots, braking: Floats, longest: int) -> Callable[[int], Floats]:
    """Bound, by the ticks waited, how far a waiting follower's input is from the law's."""
    problem, n, p = robots.problem, robots.n, robots.p
    unit, none = np.eye(2 * n + p), np.zeros((2 * n + p, n + p))
    step, law = robots.advance(unit, none[:, n:]), robots.command(unit, none)
    later = np.array([*islice(_powers(step, law), longest + 1)])
    away, forward = robots.offsets()
    faults = _total(np.vstack([robots.faults(), away]) @ later)
    guess, commands = _total(robots.firsts() @ later), robots.advance(0 * unit[:p], np.eye(p))
    commanded = np.abs(commands @ later)

    def bound(ticks: int) -> Floats:
        brakes = np.arange(ticks)[::-1, None] >= problem.coast
        inputs = np.where(brakes, braking, problem.safe_input)
        drifted = faults[:ticks].sum(axis=0) + np.einsum("ki,kij->j", inputs, commanded[:ticks])
        total: Floats = drifted + guess[: ticks + 1].max(axis=0) + _total(forward)
        total += inputs.max(axis=0)
        return total

    return bound


def _check_followers(robots: _Robots, proof: Certificate) -> None:
    """A row is a follower's, and then the leader's filter as it was a group's least delay ago.

    Each bound must hold at both ends of the phases: with no phase, and with a whole tick of it.
    """
    problem, n, p = robots.problem, robots.n, robots.p
    follower, leader = np.hsplit(np.eye(3 * n + 2 * p), [2 * n + p])
    (away, forward), leader_guess = robots.offsets(), robots.guesses()[1]
    bent = np.diag(robots.off_the_chord(_total(robots.bend(robots.widened(robots.moves))))[:n])
    rest, filtered = np.zeros((p, 2 * n + p)), robots.filter_pushes()
    guesses = np.vstack([robots.firsts() @ follower.T, leader_guess @ leader.T])
    powers = np.array([*islice(_powers(robots.predict, np.eye(n + p)), problem.delays[-1, 0] + 2)])
    behind = robots.moves @ powers[:, :n, :n]
    for group, phase in product(range(len(problem.delays)), (0, 1)):
        delay = problem.delays[group, 0] + phase
        u, q = robots.command(follower, leader @ powers[delay]), proof.steering[group]
        step = np.hstack([robots.advance(follower, u), robots.correct(leader @ robots.predict)])
        own = [
            robots.faults(),
            robots.widened(np.hstack([bent, bent])),
            away + robots.advance(rest, forward),
            robots.advance(rest, np.diag(q)),
        ]
        heard = filtered @ leader.T
        heard[: n + p, : 2 * n] = -np.tile(behind[delay], 2)
        pushes = np.vstack([np.vstack(own) @ follower.T, heard])
        seen = np.hstack([follower[:, :n], u])
        found = _peak(step, seen, pushes, guesses, proof.horizons[1 + group])
        unheard = _total(behind[phase:delay]).sum(axis=0) + _total(robots.moves)
        _require(found[:n] + unheard, proof.errors[group], "an error")
        _require(found[n:] + _total(forward) + q, proof.inputs[group], "an input")


def _check_distances(robots: _Robots, proof: Certificate) -> None:
    problem = robots.problem
    A, B, T = np.abs(problem.A), np.abs(problem.B), problem.period
    for errors, inputs, claim in zip(proof.errors, proof.inputs, proof.distances, strict=True):
        acting = inputs * problem.strength + problem.disturbance
        first = A @ errors + B @ (problem.leader_input + acting + problem.holding) + problem.slip
        speeds = first + A @ robots.growth @ first * T
        swing = A @ speeds * T + 2 * B @ problem.leader_input
        _require(math.hypot(*(errors + swing * T / 4)[problem.positions]), claim, "a distance")


def _peak(step: Floats, seen: Floats, pushes: Floats, starts: Floats, horizon: int) -> Floats:
    """Bound x·seen, where x⁺ = x·step + up to each row of `pushes`, from up to each of `starts`."""
    rest = np.linalg.matrix_power(step, max(horizon, 0))
    shrinks = np.linalg.norm(rest, 1)
    if not shrinks < 1:
        raise Rejected("a response has not begun to die away within its horizon")
    summed, reach = np.zeros((2, seen.shape[1]))
    largest, powers = np.zeros((len(starts), seen.shape[1])), islice(_powers(step, seen), horizon)
    while some := [*islice(powers, _NUMBERS_AT_ONCE // seen.size + 1)]:
        later = np.array(some)
        summed += _total(pushes @ later).sum(axis=0)
        reach += _total(later).sum(axis=0)
        largest = np.maximum(largest, np.abs(starts @ later).max(axis=0))
    left = np.abs(np.vstack([pushes, starts]) @ rest).max(axis=1).sum()
    peak: Floats = summed + largest.sum(axis=0) + reach * left / (1 - shrinks)
    return peak


def _powers(step: Floats, columns: Floats) -> Iterator[Floats]:
    while True:
        yield columns
        columns = step.dot(columns)


def _total(rows: Floats) -> Floats:
    total: Floats = np.abs(rows).sum(axis=-2)
    return total


def _require(found: Floats | float, claimed: Floats, what: str) -> None:
    if not np.all(found <= claimed):
        raise Rejected(f"{what} can pass its bound")
