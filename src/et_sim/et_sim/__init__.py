"""Simulated plants and radios, with and without ROS."""

import et_core.moved  # noqa: F401
