"""From a scenario to gains, thresholds, a certificate and a parameter file."""
