"""From a scenario to gains, thresholds, a certificate and a parameter file."""

import et_core.moved  # noqa: F401
