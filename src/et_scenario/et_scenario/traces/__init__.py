"""Recorded leaders: from a file or an array to a motion that obeys the model."""

from et_scenario.traces.reader import read_trace

__all__ = ["read_trace"]
