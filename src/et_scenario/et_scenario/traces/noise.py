"""Finds the frequency that separates a column's motion from its noise.

As for an Allan deviation, the samples are averaged in longer and longer runs, and the roughness of
the averages is measured. Roughness from noise shrinks, or grows slowly, with the run's length.
Roughness from motion grows fast. The valley between the two gives the cutoff for smoothing.
"""

import numpy as np

from et_core.arrays import Floats

#: Roughness is what a cubic through this many neighbouring values cannot follow.
_WINDOW = 5
#: Roughness from motion grows faster than the run's length to this power: (speed, position).
_GROWTH = (0.1, 0.9)
#: A rise by this factor from the bottom of the valley shows that the motion has been reached.
_RISE = 1.5
#: Noise that needs less than this share of the motion's input is only rounding.
_NEGLIGIBLE = 0.01
#: The cutoff, in cycles for each run of samples at the bottom of the valley.
_CYCLES = 0.35
#: An input that is rough at every scale, as under stepped commands, is kept up to this many Hz.
_ROUGH = 1.0


def cutoff(times: Floats, values: Floats, order: int) -> float | None:
    """Return the frequency in Hz above which `values` hold only noise, or None if they are clean.

    `order` is how often they are differentiated to reach the model's input.
    """
    step = float(np.median(np.diff(times)))
    lengths = np.unique(np.rint(2 ** np.arange(0, 24, 0.5)).astype(int))
    lengths = lengths[lengths * 2 * _WINDOW <= len(times)]
    roughnesses = np.array([_roughness(_means(times, n), _means(values, n)) for n in lengths])
    cutoffs, inputs = _CYCLES / (step * lengths), roughnesses / lengths.astype(float) ** order
    noisy = _bottom(roughnesses / lengths ** _GROWTH[order > 1])
    bottom = max(noisy, _bottom(inputs[cutoffs >= _ROUGH]))
    if bottom == 0 or roughnesses[0] <= 100 * np.spacing(np.abs(values).max()):
        return None
    return None if inputs[0] <= _NEGLIGIBLE * inputs[bottom:].max() else float(cutoffs[bottom])


def _bottom(sizes: Floats) -> int:
    """Return where the first valley is deepest."""
    bottom = 0
    for at, size in enumerate(sizes):
        if size > _RISE * sizes[bottom]:
            break
        if size < sizes[bottom]:
            bottom = at
    return bottom


def _means(values: Floats, length: int) -> Floats:
    means: Floats = values[: len(values) // length * length].reshape(-1, length).mean(axis=1)
    return means


def _roughness(times: Floats, values: Floats) -> float:
    """Return the RMS of the divided differences, scaled so that white noise gives its own RMS."""
    count = len(times) - _WINDOW + 1
    t, y = ([each[k : k + count] for k in range(_WINDOW)] for each in (times, values))
    total, norm = np.zeros(count), np.zeros(count)
    for k in range(_WINDOW):
        weight = np.ones(count)
        for other in range(_WINDOW):
            if other != k:
                weight /= t[k] - t[other]
        total += weight * (y[k] - y[0])
        norm += weight**2
    spans = t[-1] - t[0]
    unbroken = spans <= 2 * np.median(spans)
    return float(np.sqrt(np.mean((total**2 / norm)[unbroken])))
