"""Tells a column's noise from its motion.

Like an Allan deviation: average the samples in ever longer runs, and measure the wiggles that are
left. Those of noise shrink, or grow slowly; those of motion grow fast. Where the one gives way to
the other is where to smooth.
"""

import numpy as np

from et_core.arrays import Floats

#: A wiggle is what a cubic through this many neighbouring values cannot follow.
_WINDOW = 5
#: Motion's wiggles grow faster than the run's length to this power: in a speed, and a position.
_GROWTH = (0.1, 0.9)
#: A rise by this factor from the bottom of the valley shows that the motion has been reached.
_RISE = 1.5
#: Noise that asks for less than this share of the motion's input is only rounding.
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
    wiggles = np.array([_wiggle(_means(times, n), _means(values, n)) for n in lengths])
    cutoffs, inputs = _CYCLES / (step * lengths), wiggles / lengths.astype(float) ** order
    noisy = _bottom(wiggles / lengths ** _GROWTH[order > 1])
    bottom = max(noisy, _bottom(inputs[cutoffs >= _ROUGH]))
    if bottom == 0 or wiggles[0] <= 100 * np.spacing(np.abs(values).max()):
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


def _wiggle(times: Floats, values: Floats) -> float:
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
