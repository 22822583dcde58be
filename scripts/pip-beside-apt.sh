#!/bin/sh
# Install with pip what apt does not have, in versions that fit what is installed. Left to itself,
# pip would replace the distribution's NumPy and SciPy. Arguments name further packages.
set -eu
python=${PYTHON:-python3}
installed=$(mktemp)
trap 'rm -f "$installed"' EXIT
PIP_QUIET=0 "$python" -m pip list --format=freeze >"$installed"
PIP_BREAK_SYSTEM_PACKAGES=1 "$python" -m pip install --prefer-binary --constraint "$installed" \
    "cvxpy>=1.5" mcap-ros2-support "$@"
