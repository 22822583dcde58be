"""From samples of some states to a motion of the whole model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from et_core.arrays import Floats
from et_scenario.mistake import Mistake, listed
from et_scenario.model import Plant
from et_scenario.traces import noise
from et_scenario.traces.smoother import Smoother

#: Clean states obey the model if their rates are off by less than this share.
_CONSISTENT = 2e-3
#: A column that differs from the model by more than this share of its size is the wrong column.
_CONTRADICTS = 0.5
#: The fewest and the most knots in one cycle at the cutoff frequency.
_KNOTS = (8, 24)
#: The motion continues into a gap for this many cycles at the cutoff. The rest is a straight line.
_REACH = 5
#: Fewer samples than this are waypoints, so every column is used.
_FEW = 10
#: A recording of more samples than this is thinned to at most a hundred knots a second.
_LONG = 100_000


@dataclass(frozen=True, eq=False)
class _Part:
    """States that move independently of the rest, as one axis of a point mass does."""

    states: list[int]
    smoother: Smoother


@dataclass(frozen=True, eq=False)
class _Samples:
    times: Floats
    #: By state.
    values: dict[int, Floats]
    labels: Sequence[str]
    step: float
    #: By state: the frequency in Hz above which its column is noise, or None if it has no noise.
    cutoffs: dict[int, float | None]

    def bandwidth(self, state: int) -> float:
        """Return the cutoff in Hz. Without noise it is so high that the fit meets each sample."""
        return self.cutoffs[state] or 4 / self.step


def follow(
    times: Floats, values: dict[int, Floats], labels: Sequence[str], plant: Plant, notes: list[str]
) -> tuple[Floats, Floats, Floats]:
    """Return times, states and rates that obey the model. `values` has the given states."""
    n, parts = len(plant.A), list(_parts(plant))
    cutoffs = {
        state: noise.cutoff(times, values[state], part.smoother.order(at))
        for part in parts
        for at, state in enumerate(part.states)
        if state in values
    }
    samples = _Samples(times, values, labels, float(np.median(np.diff(times))), cutoffs)
    if len(values) == n:
        states = np.column_stack([values[state] for state in range(n)])
        rates = _rates_if_clean(samples, states, plant, parts)
        if rates is not None:
            return times, states, rates

    knots = _Knots(samples, plant)
    states, rates = np.zeros((2, len(knots.times), n))
    misfits: dict[int, float] = {}
    for part in parts:
        if any(state in values for state in part.states):
            states[:, part.states], rates[:, part.states] = _fit(part, knots, misfits)
        else:
            notes.append(f"no column gives {listed(labels[s] for s in part.states)}, so 0 is used")
    inputs = np.linalg.pinv(plant.B) @ (rates - states @ plant.A.T).T
    moved = [
        f"{labels[state]} by {misfit:.2g}"
        + (f" (noise above {cutoffs[state]:.2g} Hz)" if cutoffs[state] else "")
        for state, misfit in sorted(misfits.items())
        if cutoffs[state] or misfit > 1e-4 * np.std(values[state]) + 1e-9
    ]
    if moved:
        notes.append(
            f"smoothed the recording to fit the model. This changed {listed(moved)} (RMS). The "
            f"leader's input now peaks at {np.abs(inputs).max():.3g}"
        )
    return knots.times, states, rates


def _parts(plant: Plant) -> Iterator[_Part]:
    from scipy.sparse.csgraph import connected_components

    A, B = plant.A, plant.B
    count, part_of = connected_components((A != 0) | ((B != 0) @ (B != 0).T), directed=False)
    for part in range(count):
        states = np.flatnonzero(part_of == part).tolist()
        yield _Part(states, Smoother(A[np.ix_(states, states)], B[states][:, B[states].any(0)]))


def _rates_if_clean(
    samples: _Samples, states: Floats, plant: Plant, parts: list[_Part]
) -> Floats | None:
    """Return the rates of states that need no smoothing and obey the model as they are."""
    from scipy.interpolate import CubicSpline

    driven = np.flatnonzero(plant.B.any(axis=1)).tolist()
    if any(samples.cutoffs[state] for state in driven):
        return None
    times, rates = samples.times, states @ plant.A.T
    pushes = [CubicSpline(times, states[:, s])(times, 1) - rates[:, s] for s in driven]
    B = plant.B[driven]
    rates[:, driven] += np.column_stack(pushes) @ (B @ np.linalg.pinv(B)).T
    steps = np.diff(times)
    for part in parts:
        for state in part.states:
            rate = rates[:, state]
            mean_rates = np.diff(CubicSpline(times, rate).antiderivative()(times)) / steps
            off = _rms(np.diff(states[:, state]) / steps - mean_rates)
            free = state in driven and np.linalg.matrix_rank(B) == len(B)
            if not free and off > _CONSISTENT * _rms(rate) + 1e-12:
                return None
    return rates


class _Knots:
    """The times at which the motion is computed. Dense samples are thinned, and gaps filled."""

    def __init__(self, samples: _Samples, plant: Plant) -> None:
        self.samples, times = samples, samples.times
        cycle = 1 / max(cutoff or 0.5 / samples.step for cutoff in samples.cutoffs.values())
        shortest = cycle / _KNOTS[1] if all(samples.cutoffs.values()) else 0.0
        if len(times) > _LONG:
            fastest = np.abs(np.linalg.eigvals(plant.A)).max()
            shortest = max(shortest, 0.01 / max(1.0, fastest / 10))
        # The first and last samples are not averaged, so that the duration is kept.
        run = max(1, round(shortest / samples.step))
        after_gaps = np.flatnonzero(np.diff(times) > 2 * run * samples.step) + 1
        self._starts = np.unique(
            np.r_[0, np.arange(1, len(times), run), after_gaps, len(times) - 1]
        )
        self._counts = np.diff(np.r_[self._starts, len(times)])
        means = self._means(times)
        longest = max(cycle / _KNOTS[0], times[-1] / max(_LONG, len(means)))
        pieces = np.ceil(np.diff(means) / longest - 0.25).clip(1).astype(int)
        self._sampled = np.r_[0, np.cumsum(pieces)]
        self.times: Floats = np.interp(np.arange(self._sampled[-1] + 1), self._sampled, means)
        following = np.searchsorted(means, self.times).clip(1, len(means) - 1)
        nearest = np.minimum(means[following] - self.times, self.times - means[following - 1])
        self._reach = _REACH * cycle
        self._in_gaps = np.flatnonzero(nearest > self._reach)

    def _means(self, values: Floats) -> Floats:
        means: Floats = np.add.reduceat(values, self._starts) / self._counts
        return means

    def solve(self, part: _Part, used: list[int]) -> tuple[Floats, Floats, dict[int, float]]:
        """Fit to the states `used`. Return states, rates, and each given state's RMS misfit."""
        from scipy.interpolate import CubicHermiteSpline

        samples = self.samples
        targets, weights = np.zeros((2, len(self.times), len(part.states)))
        for state in used:
            at = part.states.index(state)
            weight = part.smoother.weight(at, samples.bandwidth(state)) * samples.step
            targets[self._sampled, at] = self._means(samples.values[state])
            weights[self._sampled, at] = weight * self._counts
        for state in _leading(part, used):
            at, in_gaps = part.states.index(state), self._in_gaps
            targets[in_gaps, at] = np.interp(
                self.times[in_gaps], samples.times, samples.values[state]
            )
            spacing = self.times[in_gaps + 1] - self.times[in_gaps]
            weights[in_gaps, at] = part.smoother.weight(at, 1 / self._reach) * spacing
        states, rates = part.smoother.solve(self.times, targets, weights)
        size = max(np.abs(targets).max(), 1.0) * max(self.times[-1], 1.0) ** 2
        if not np.abs(states).max() < 1e4 * size:
            absent = [samples.labels[s] for s in part.states if s not in samples.values]
            raise Mistake(
                (),
                f"the model cannot follow this recording: {listed(absent) or 'the state'} would "
                "grow without bound. Give a column for each state, and check plant.A",
            )
        misfits = {
            state: _rms(
                CubicHermiteSpline(self.times, states[:, at], rates[:, at])(samples.times)
                - samples.values[state]
            )
            for at, state in enumerate(part.states)
            if state in samples.values
        }
        return states, rates, misfits


def _fit(part: _Part, knots: _Knots, misfits: dict[int, float]) -> tuple[Floats, Floats]:
    """Fit to all columns if they agree. If they do not, trust positions before speeds."""
    samples = knots.samples
    given = [state for state in part.states if state in samples.values]
    leading = _leading(part, given)
    states, rates, off = knots.solve(part, leading)
    if len(leading) < len(given):
        *fused, fused_off = knots.solve(part, given)
        if len(samples.times) < _FEW or all(
            fused_off[state] <= 1.5 * off[state] for state in leading
        ):
            (states, rates), off = (fused[0], fused[1]), fused_off
        for state in set(given) - set(leading):
            _check_agrees(samples, state, leading, knots.times, states[:, part.states.index(state)])
    misfits.update(off)
    return states, rates


def _check_agrees(
    samples: _Samples, state: int, leading: list[int], times: Floats, fitted: Floats
) -> None:
    """Refuse a column that contradicts the fit. It compares long averages, to cancel noise."""
    stretches = np.linspace(0, len(samples.times), 21).astype(int)[:-1]
    if len(samples.times) < 5 * len(stretches):
        stretches = np.arange(0, len(samples.times), 5)
    counts = np.diff(np.r_[stretches, len(samples.times)])
    given, implied = samples.values[state], np.interp(samples.times, times, fitted)
    off = _rms(np.add.reduceat(given - implied, stretches) / counts)
    size = max(_rms(np.add.reduceat(each, stretches) / counts) for each in (given, implied))
    scatter = _rms(np.diff(given)) / np.sqrt(counts.mean())
    if off > _CONTRADICTS * size + 3 * scatter + 1e-3:
        label, others = samples.labels[state], listed(samples.labels[s] for s in leading)
        raise Mistake(
            (),
            f"{label} cannot be state {state}: it differs by {off:.3g} from the value that the "
            f"model computes from {others}. Check the order, frame and units of the columns and of "
            "the time, or put null in its place in `columns`",
        )


def _leading(part: _Part, given: list[int]) -> list[int]:
    """Return the given states from which the others follow, the furthest from the input first."""
    kept: list[int] = []
    unknown = np.inf
    for at in sorted(map(part.states.index, given), key=part.smoother.order, reverse=True):
        if (left := len(part.smoother.hidden([*kept, at]))) < unknown:
            kept, unknown = [*kept, at], left
    return [part.states[at] for at in kept]


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
