"""Rounding in a chosen direction, for figures that a user may copy into a scenario."""

import math


def round_down(value: float, digits: int = 3) -> float:
    return _to_digits(value, digits, up=False)


def round_up(value: float, digits: int = 3) -> float:
    return _to_digits(value, digits, up=True)


def _to_digits(value: float, digits: int, up: bool) -> float:
    if not 0 < value < math.inf:
        return value
    exponent = math.floor(math.log10(value)) - digits + 1
    scaled = value / 10.0**exponent
    return float(f"{math.ceil(scaled) if up else math.floor(scaled)}e{exponent}")
