"""Recordings in and out, and the figures, pages and markers that show a fleet."""

import et_core.moved  # noqa: F401
