"""The follower node."""

import et_core.moved  # noqa: F401
