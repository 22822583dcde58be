"""Sorts and interpolates rows of values that each have a time."""

import numpy as np

from et_core.arrays import Floats

#: Sorted times, and a row for each.
Timed = tuple[Floats, Floats]


def in_order(times: Floats, rows: Floats, distinct: bool = False) -> Timed:
    order = np.unique(times, return_index=True)[1] if distinct else np.argsort(times, kind="stable")
    return times[order], rows[order]


def interpolated(track: Timed, times: Floats, gap: float) -> Floats:
    """Return the rows at `times`, with NaN outside the track and in silences longer than `gap`."""
    known, rows = track
    found = np.column_stack([np.interp(times, known, one, np.nan, np.nan) for one in rows.T])
    before = (np.searchsorted(known, times, "right") - 1).clip(min=0)
    after = np.searchsorted(known, times).clip(max=len(known) - 1)
    found[known[after] - known[before] > gap] = np.nan
    return found
