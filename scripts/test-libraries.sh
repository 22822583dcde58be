#!/bin/sh
# test-libraries.sh RELEASE ARGUMENT...: run Python with the library versions of that Ubuntu
# release and no ROS. The environment is made as docs/install.md makes a user's: apt's, then pip's.
set -eu
cd "$(dirname "$0")/.."
pins=.ci/ubuntu-$1.txt venv=.venv-ci/ubuntu-$1
shift
unset PYTHONPATH
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1

its_python() {
    version=$(sed -n '1s/.*Python \([0-9.]*[0-9]\).*/\1/p' "$pins")
    for python in "python$version" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
        if "$python" -c "import ensurepip" 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    echo "NOTE: no Python $version here; taking the nearest libraries for $(python3 -V)." >&2
    echo python3
}

wanted=$(cat "$pins" pyproject.toml | cksum)
if [ "$(cat "$venv/installed" 2>/dev/null)" != "$wanted" ]; then
    "$(its_python)" -m venv --clear "$venv"
    "$venv/bin/pip" install --no-compile --prefer-binary --requirement "$pins"
    PYTHON=$venv/bin/python sh scripts/pip-beside-apt.sh --no-compile control
    "$venv/bin/pip" install --no-compile --editable ".[test]"
    echo "$wanted" >"$venv/installed"
fi
"$venv/bin/pip" install --no-index --requirement "$pins"  # Fails if any has been replaced.
echo "$pins: $("$venv/bin/python" -V)," $(PIP_QUIET=0 "$venv/bin/pip" freeze | grep -E '^(numpy|scipy|cvxpy)==')
exec "$venv/bin/python" "$@"
