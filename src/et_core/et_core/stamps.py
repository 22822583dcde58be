"""Time as whole nanoseconds, which stay exact on wall time where float seconds do not."""

SECOND = 1_000_000_000

# Beyond any ROS stamp, yet a sum or difference of two still fits in an int64.
NEVER = -(2**61) - 2**60
FOREVER = 2**61 + 2**60


def nanoseconds(seconds: float | None) -> int:
    """Convert a duration. None, which stands for "no limit", becomes `FOREVER`."""
    return FOREVER if seconds is None else min(round(seconds * SECOND), FOREVER)
