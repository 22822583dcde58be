"""Work out the bounds of docs/theory.md, "The bound on max_error", in its symbols."""

import numpy as np
from scipy.linalg import block_diag

from et_core.arrays import Floats, Ints
from et_core.observer import lagged
from et_design.sampling import discretise
from et_design.worst_case.growth import growth, ripple
from et_design.worst_case.problem import Certificate, Problem
from et_design.worst_case.responses import orbit, responses, running_sums
from et_scenario.model import Plant

# Each M is a Kalman gain for the gap. Its noise on Wg is this many times what a tick adds to Wg.
_NOISE_RATIOS = np.array([1e-3, 0.3, 1.0, 3.0, 10.0, 50.0])
_RICCATI_STEPS = 40
_ROOM = 1e-5  # The relative margin that each bound leaves for rounding.
_NUMBERS_A_BATCH = 2**18


class Solver:
    """Computes certificates. What does not depend on the drift is computed once, for a search."""

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem) -> None:
        self._problem, (n, p) = problem, problem.B.shape
        self._F, self._G = discretise(Plant(problem.A, problem.B), problem.period)
        self._Phi = np.block([[self._F, self._G], [np.zeros((p, n)), problem.driven * np.eye(p)]])
        self._growth = growth(problem.A, problem.period)
        ripples = ripple(problem.A, problem.B, problem.period, problem.leader_input)
        #: Each column times a number within 1 adds to ω.
        self._moves = np.hstack([self._G * problem.leader_input, np.diag(ripples)])
        self._filter()
        self._follower()
        self._braking = self._brake()
        self._staleness()
        soonest = problem.delays[:, 0].tolist()
        loops = {delay: self._group(delay) for delay in {*soonest, *(d + 1 for d in soonest)}}
        # A follower of any phase is a blend of two that tick with the leader, a tick apart.
        pairs = [loops[delay + later] for later in (0, 1) for delay in soonest]
        fixed, gains, horizons = (np.array(each) for each in zip(*pairs, strict=True))
        fixed[: len(soonest), :n] += np.abs(self._moves).sum(axis=1)  # Since the leader's tick.
        self._fixed, self._gains = fixed.reshape(2, -1, n + p), gains.reshape(2, -1, n + p, p)
        self._horizons = horizons.reshape(2, -1).max(axis=0).tolist()

    @np.errstate(all="ignore")
    def certificate(self, drift: float | None) -> Certificate:
        problem, n = self._problem, len(self._F)
        gaps = self._unwatched
        if drift is not None:
            gaps = np.fmin(gaps, np.fmin.reduce(drift * self._by_trigger + self._by_innovation))
        worst = np.array([gaps[low : high + 2].max(axis=0) for low, high in problem.delays])
        steering = _padded(self._late + np.maximum(worst, self._waiting) + self._bent)
        sizes = _padded(
            (self._fixed + np.einsum("bgij,gj->bgi", self._gains, steering)).max(axis=0)
        )
        errors, inputs = sizes[:, :n], sizes[:, n:]
        between = (errors + self._bow(errors, inputs))[:, problem.positions]
        return Certificate(
            estimate=self._eta,
            innovation=self._nu,
            root=self._W,
            injections=self._M,
            braking=self._braking,
            steering=steering,
            errors=errors,
            inputs=inputs,
            distances=(1 + _ROOM) * np.linalg.norm(between, axis=1),
            horizons=(self._filter_horizon, *self._horizons),
        )

    def _filter(self) -> None:
        """Bound the leader's η and ν."""
        problem, (n, p) = self._problem, self._G.shape
        L, C = problem.leader_gain, np.pad(problem.C, ((0, 0), (0, p)))
        kept = np.eye(n + p) - L @ C
        self._filter_step = kept @ self._Phi
        self._filter_pushes = np.hstack([-kept[:, :n] @ self._moves, L * problem.noise])
        self._filter_start = np.eye(n + p, n) * problem.leader_guess
        outputs = np.vstack([np.eye(n + p), C @ self._Phi])
        pushes = np.hstack([self._filter_pushes, self._filter_start])
        found = responses(self._filter_step, outputs, pushes)
        sizes = found.sums[:, :-n].sum(axis=1) + found.peaks[:, -n:].sum(axis=1)
        sizes[n + p :] += np.abs(problem.C @ self._moves).sum(axis=1) + problem.noise
        self._eta, self._nu = np.split(_padded(sizes), [n + p])
        self._filter_horizon = found.horizon

    def _follower(self) -> None:
        """Build a follower's model over the states [ε, e, a]: its free motion, and its input."""
        problem, F, G, (n, p) = self._problem, self._F, self._G, self._G.shape
        mean, left = lagged(problem.lag, problem.period)
        kept = np.eye(n) - problem.observer_gain @ problem.C
        pushed = np.vstack([-G, kept @ G, np.zeros((p, p))])
        acting = pushed * np.repeat([problem.strength, problem.strength - 1, 0], [n, n, p])[:, None]
        self._open = block_diag(F, kept @ F, left * np.eye(p))
        self._open[:, 2 * n :] += mean * acting
        self._command = (1 - mean) * acting + (1 - left) * np.eye(2 * n + p, p, -2 * n)
        self._law = np.hstack([-problem.K, -problem.K, -problem.actuator_gain])
        self._H = np.hstack([-problem.K, np.eye(p) + problem.actuator_gain])
        error, estimate = np.eye(2 * n + p, n), np.eye(2 * n + p, n, -n)
        self._faults = np.hstack(
            [
                pushed * problem.disturbance,
                estimate @ problem.observer_gain * problem.noise,
                error * (problem.period * self._growth @ problem.slip),
            ]
        )
        self._offset = error @ G * problem.holding
        self._forward = self._H[:, n:] * problem.holding
        self._start = np.hstack([estimate * problem.follower_guess, error * problem.misplaced])
        # What the blend leaves out of each move of the leader.
        bend = np.abs(problem.A @ problem.A @ self._moves).sum(axis=1)
        self._bend = error * (problem.period**2 / 8 * self._growth @ bend)

    def _brake(self) -> Floats:
        """Bound a braking follower's input. Here ε is −x, and p more states hold the anchor."""
        problem, (n, p), own = self._problem, self._G.shape, len(self._open)
        if not (ticks := int(problem.delays.max()) - problem.coast) > 0:
            return np.zeros(p)
        coasted = orbit(np.eye(own), self._open, problem.coast + 1)
        then = np.abs(coasted[-1]) @ np.r_[problem.start, problem.follower_guess, np.zeros(p)]
        then += np.abs(coasted[:-1] @ self._faults).sum(axis=(0, 2))
        estimate = np.eye(n, own) + np.eye(n, own, n)
        law = np.hstack([(problem.brake_gain + problem.hold_gain) @ estimate, -np.eye(p)])
        step = block_diag(self._open, np.eye(p)) + np.pad(self._command, ((0, p), (0, 0))) @ law
        rows = orbit(law, step, ticks)
        begun = np.abs(rows @ np.vstack([np.eye(own), problem.hold_gain @ estimate])) @ then
        return _padded(begun.max(axis=0) + np.abs(rows[:, :, :own] @ self._faults).sum(axis=(0, 2)))

    def _staleness(self) -> None:
        """Bound the parts of q: late messages, the gap that is not yet broadcast, and the wait."""
        problem, n, (low, high) = self._problem, len(self._F), self._problem.delays.T
        delays = np.arange(high.max() + 2)
        self._rows = rows = orbit(self._H, self._Phi, len(delays) + problem.silence)
        corrected = running_sums(np.abs(rows @ problem.leader_gain) @ self._nu)
        moved = running_sums(np.abs(rows[:, :, :n] @ self._moves).sum(axis=2))
        unknown = np.abs(rows) @ self._eta
        most_unknown = np.maximum.accumulate(unknown)
        sooner, later, self._unwatched = (
            np.fmin(
                corrected[last] - corrected[first],
                moved[last] - moved[first] + unknown[first] + most_unknown[last],
            )
            for first, last in (
                (low, high),
                (low + 1, high + 1),
                (delays, delays + problem.silence),
            )
        )
        self._late, self._bent = np.maximum(sooner, later), self._bends(high + problem.silence)
        self._gaps(rows[: len(delays)])

        free = orbit(self._law, self._open, len(delays))
        faults = running_sums(np.abs(free @ np.hstack([self._faults, self._offset])).sum(axis=2))
        commands = running_sums(np.abs(free @ self._command))
        guesses = np.abs(free @ self._start).sum(axis=2)
        first_message = np.abs(rows[: len(delays), :, :n]) @ problem.leader_guess
        braked = np.maximum(high - problem.coast, 0)
        self._waiting = (
            faults[high]
            + np.abs(self._forward).sum(axis=1)
            + np.maximum.accumulate(guesses)[high]
            + np.maximum.accumulate(first_message)[high + 1]
            + commands[braked] @ self._braking
            + (commands[high] - commands[braked]) @ problem.safe_input
            + np.maximum((braked[:, None] > 0) * self._braking, problem.safe_input)
        )

    def _bends(self, ages: Ints) -> Floats:
        """Bound what the blend leaves out of the input, on news of up to each of these ages."""
        problem, (n, p) = self._problem, self._G.shape
        held = np.pad(np.hstack([problem.A, problem.B]), ((0, p), (0, 0)))
        rows = orbit(held @ held, self._Phi, ages.max() + 1)
        wrong = np.maximum.accumulate(np.abs(rows) @ self._eta)[ages]
        wrong += running_sums(np.abs(rows[:, :, :n] @ self._moves).sum(axis=2))[ages]
        gain = problem.period**2 / 8 * np.abs(self._H) @ growth(held, problem.period)
        bends: Floats = wrong @ gain.T
        return bends

    def _gaps(self, rows: Floats) -> None:
        """For each M and each delay: |HΦᵈg| ≤ drift·by_trigger + by_innovation."""
        problem, Phi, L = self._problem, self._Phi, self._problem.leader_gain
        values, vectors = np.linalg.eigh(problem.metric)
        seen = values > 1e-12 * values[-1]
        W = self._W = (vectors[:, seen] * np.sqrt(values[seen])).T
        self._M = _injections(Phi, W, L * self._nu)
        self._by_trigger, self._by_innovation = np.zeros((2, len(self._M), *rows.shape[:2]))
        flat = rows.reshape(-1, len(Phi))
        for M, by_trigger, by_innovation in zip(
            self._M, self._by_trigger, self._by_innovation, strict=True
        ):
            kept = np.eye(len(Phi)) - M @ W
            sources = np.hstack([M, kept @ L * self._nu]).T
            effects = orbit(sources, (kept @ Phi).T, problem.silence).reshape(-1, len(Phi))
            batch = max(_NUMBERS_A_BATCH // max(len(effects), 1), 1)
            for first in range(0, len(flat), batch):
                part = flat[first : first + batch]
                terms = (effects @ part.T).reshape(problem.silence, len(sources), len(part))
                lengths = np.sqrt((terms[:, : len(W)] ** 2).sum(axis=1))
                by_trigger.flat[first : first + batch] = lengths.sum(axis=0)
                by_innovation.flat[first : first + batch] = np.abs(terms[:, len(W) :]).sum((0, 1))

    def _group(self, delay: int) -> tuple[Floats, Floats, int]:
        """Return the bounds on [ε, u] with no q, their gains from q, and the horizon."""
        (n, p), own, news = self._G.shape, len(self._open), self._rows[delay]
        step = block_diag(self._open + self._command @ self._law, self._filter_step)
        step[:own, own:] = self._command @ news
        outputs = np.vstack([np.eye(n, len(step)), np.hstack([self._law, news])])
        # Until news of a move arrives the follower stays, and so is left behind by all of it.
        unheard = orbit(self._moves.T, self._F.T, delay + 1)
        holding = self._offset + self._command @ self._forward
        own_pushes = np.hstack([self._command, self._faults, self._bend, holding])
        pushes = block_diag(own_pushes, self._filter_pushes)
        first_move = pushes.shape[1] - self._filter_pushes.shape[1]
        pushes[:n, first_move : first_move + n + p] = unheard[-1].T
        guesses = block_diag(self._start, self._filter_start)
        found = responses(step, outputs, np.hstack([pushes, guesses]))
        fixed = found.sums[:, p : -3 * n].sum(axis=1) + found.peaks[:, -3 * n :].sum(axis=1)
        fixed += np.r_[np.abs(unheard[:-1]).sum(axis=(0, 1)), np.abs(self._forward).sum(axis=1)]
        return fixed, found.sums[:, :p] + np.eye(n + p, p, -n), found.horizon

    def _bow(self, errors: Floats, inputs: Floats) -> Floats:
        """How far ε can be from the chord between two ticks."""
        problem, T = self._problem, self._problem.period
        A, B = np.abs(problem.A).T, np.abs(problem.B).T
        applied = problem.strength * inputs
        pushes = problem.leader_input + applied + problem.disturbance + problem.holding
        rate = errors @ A + pushes @ B + problem.slip
        rate += T * rate @ self._growth.T @ A
        bow: Floats = T / 4 * (T * rate @ A + 2 * problem.leader_input @ B)
        return bow


def _injections(Phi: Floats, W: Floats, corrections: Floats) -> Floats:
    """Any M gives a bound. These give good ones, for drifts from the noise's size upwards."""
    corrections = corrections / (np.linalg.norm(W @ corrections) or 1.0)
    noises = _NOISE_RATIOS[:, None, None] ** 2 * np.eye(len(W))
    process = corrections @ corrections.T
    P = np.tile(process, (len(noises), 1, 1))
    for _ in range(_RICCATI_STEPS):
        M = np.linalg.solve(W @ P @ W.T + noises, W @ P).swapaxes(1, 2)
        P = Phi @ (P - M @ W @ P) @ Phi.T + process
    return np.nan_to_num(M, nan=0, posinf=0, neginf=0)


def _padded(bounds: Floats) -> Floats:
    padded: Floats = (1 + _ROOM) * bounds + _ROOM**2 * bounds.max(axis=-1, keepdims=True) + 1e-15
    return padded
