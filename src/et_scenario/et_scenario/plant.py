"""The `plant` section, and what the plant can and cannot be made to do."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_scenario.arrays import frozen, numbers, read_array
from et_scenario.limits import MAX_INPUTS, MAX_STATES
from et_scenario.mistake import Mistake
from et_scenario.model import Graph, Plant

#: Relative sizes below this count as zero, to allow for rounding in an eigenvalue problem.
_NEGLIGIBLE = 1e-12


def read_plant(section: dict[str, Any]) -> Plant:
    A = _state_matrix(section["A"])
    B = read_array(section["B"], ("plant", "B"), {"n": len(A)})
    if B.shape[1] > MAX_INPUTS:
        raise Mistake(
            ("plant", "B"), f"has {B.shape[1]} inputs, more than the limit of {MAX_INPUTS}"
        )
    if not B.any():
        raise Mistake(("plant", "B"), "is zero, so no input moves the robot; check the model")
    C = None if "C" not in section else _output_matrix(section["C"], len(A))
    angles, positions = (_states(section, name, len(A)) for name in ("angles", "positions"))
    if mode := _unstabilisable_mode(A, B):
        raise Mistake(
            ("plant", "B"),
            f"the mode at {mode} cannot be stabilised: it does not decay by "
            "itself and no input reaches it. Check plant.A and plant.B, or add an input",
        )
    if C is not None and (mode := _unstabilisable_mode(A.T, C.T)):
        raise Mistake(
            ("plant", "C"),
            f"the sensor cannot see the mode at {mode}, which does not decay by itself. Check "
            "plant.A and plant.C, or measure more states, such as a position as well as a speed",
        )
    return Plant(A, B, angles, C, positions)


def check_offsets(plant: Plant, graph: Graph) -> None:
    """Refuse an offset d that cannot be held, because no constant u makes Ad + Bu zero."""
    _check_held(plant, graph, graph.offsets, ("graph", "offsets"))
    for name, offsets in graph.shapes.items():
        _check_held(plant, graph, offsets, ("graph", "shapes", name))


def _check_held(plant: Plant, graph: Graph, offsets: Floats, key: tuple[str, ...]) -> None:
    B = _unit_columns(plant.B)
    drift = offsets @ plant.A.T
    left = drift - drift @ (B @ np.linalg.pinv(B)).T
    scale = (np.abs(offsets) @ np.abs(plant.A).T).max(axis=1)
    for at in np.flatnonzero(np.abs(left).max(axis=1) > 1e-9 * scale):
        state = int(np.abs(left[at]).argmax())
        raise Mistake(
            (*key, graph.followers[at]),
            f"the plant cannot hold {graph.followers[at]} at this offset d: no input cancels A·d, "
            f"so state {state} (counted from 0) would move away at {left[at, state]:.3g} per "
            "second. Choose d with A·d in the range of B, such as a position with no velocity",
        )


def _state_matrix(value: Any) -> Floats:
    key = ("plant", "A")
    A = np.atleast_2d(numbers(value, key))
    rows, columns = A.shape
    if rows != columns:
        raise Mistake(
            key,
            f"must be square, but is {rows} × {columns}; "
            "write it as a list of rows, and look for a missing number or a decimal comma",
        )
    if rows > MAX_STATES:
        raise Mistake(key, f"has {rows} states, more than the limit of {MAX_STATES}")
    return frozen(A)


def _output_matrix(value: Any, states: int) -> Floats:
    key = ("plant", "C")
    C = read_array(np.atleast_2d(numbers(value, key)), key, {"n": states})
    if len(C) > MAX_STATES:
        raise Mistake(key, f"has {len(C)} rows, more than the limit of {MAX_STATES}")
    if not C.any(axis=1).all():
        raise Mistake(key, "has a row of zeros, which measures nothing; remove it")
    return C


def _states(section: dict[str, Any], name: str, count: int) -> tuple[int, ...]:
    states = tuple(dict.fromkeys(section.get(name, ())))
    if any(index >= count for index in states):
        raise Mistake(("plant", name), f"must list state numbers from 0 to {count - 1}")
    return states


def _unstabilisable_mode(A: Floats, B: Floats) -> str | None:
    """Name a mode that does not decay and that B does not reach, if there is one.

    This is the Popov-Belevitch-Hautus test: [A − λI, B] has full rank wherever Re λ ≥ 0.
    """
    from scipy.linalg.lapack import dgebal  # Slow to import.

    # The answer must not depend on the units of the states, the inputs or time.
    A, _, _, units, _ = dgebal(A, scale=1, permute=0)
    rate = float(np.abs(A).max()) or 1.0
    A, B = A / rate, _unit_columns(B / units[:, None])
    for mode in _modes(A):
        if mode.real < -_NEGLIGIBLE or mode.imag < 0:
            continue
        pencil = np.hstack([A - mode * np.eye(len(A)), B])
        if np.linalg.svd(pencil, compute_uv=False)[-1] < _NEGLIGIBLE:
            return _spelt(mode, rate)
    return None


def _modes(A: Floats) -> Iterator[complex]:
    """Yield the eigenvalues, and the centres of clusters of them.

    Rounding scatters a repeated eigenvalue far more than it moves the mean of the pieces.
    """
    eigenvalues = np.linalg.eigvals(A)
    clusters = set()
    for eigenvalue in eigenvalues:
        distances = np.abs(eigenvalues - eigenvalue)
        clusters |= {tuple(np.flatnonzero(distances <= 10.0**-k)) for k in (*range(1, 9), 300)}
    for cluster in sorted(clusters, key=lambda cluster: (-len(cluster), cluster)):
        yield complex(eigenvalues[list(cluster)].mean())


def _unit_columns(B: Floats) -> Floats:
    sizes = np.abs(B).max(axis=0)
    unit: Floats = B / np.where(sizes > 0, sizes, 1)
    return unit


def _spelt(mode: complex, rate: float) -> str:
    real = f"{mode.real * rate:+.4g}" if mode.real > _NEGLIGIBLE else "0"
    return f"{real} ± {mode.imag * rate:.4g}j" if mode.imag > _NEGLIGIBLE else real
