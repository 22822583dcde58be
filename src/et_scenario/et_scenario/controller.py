"""The `controller` section."""

from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.laws import law_named
from et_scenario.arrays import Sizes, frozen, read_arrays
from et_scenario.mistake import Mistake, listed
from et_scenario.model import Controller, Goal, Graph, Thresholds
from et_scenario.schema import schema_at


def read_controller(section: dict[str, Any], sizes: Sizes) -> Controller:
    values = read_arrays(section, ("controller",), sizes)
    trigger = read_arrays(values.pop("trigger", {}), ("controller", "trigger"), sizes)
    for name in ("Q", "R"):
        if name in values:
            values[name] = _weight(values[name], name)
    if "K" in values:  # Q and R then have no effect, but every design needs them.
        inputs, states = values["K"].shape
        values = {"Q": frozen(np.eye(states)), "R": frozen(np.eye(inputs)), **values}
    controller = Controller(**values, trigger=Thresholds(**trigger))
    if law_named(controller.law).relays and controller.feedback == "model":
        problem = (
            f"law {controller.law} steers each robot by its own sensor; set feedback to sensor"
        )
        raise Mistake(("controller", "feedback"), problem)
    _check_timeouts(controller)
    return controller


def check_law_fits(controller: Controller, graph: Graph) -> None:
    if graph.time_gaps.any() and not law_named(controller.law).relays:
        problem = (
            f"needs controller.law: relay. Under {controller.law}, each robot steers by its "
            "neighbours' states, which allows no time gap"
        )
        raise Mistake(("graph", "time_gap"), problem)
    if law_named(controller.law).needs_undirected and not graph.undirected:
        edges = set(graph.edges)
        one_way = listed(f"{a} → {b}" for a, b in graph.edges if (b, a) not in edges)
        raise Mistake(
            ("controller", "law"),
            f"{controller.law} needs an undirected graph, but these edges go one way: "
            f"{one_way}. Set graph.directed to false, or use theorem1",
        )


def check_given_gain(controller: Controller, goal: Goal | None) -> None:
    if controller.K is None:
        return
    if law_named(controller.law).theorem:
        problem = (
            f"{controller.law} takes its gain from Q and R, because its proof needs that; remove "
            "K, and give Q and R"
        )
        raise Mistake(("controller", "K"), problem)
    if goal and goal.bounds_error:
        raise Mistake(
            ("controller", "K"),
            "a design from a goal chooses the gain itself. To test your own gain against a goal, "
            "design without the goal. Then put the goal back, and give that parameter file to "
            "--params",
        )


def check_full(controller: Controller) -> None:
    """Refuse a controller with missing values. Without a goal, nothing can choose them."""
    missing = [name for name in ("period", "Q", "R") if getattr(controller, name) is None]
    missing += [
        f"trigger.{name}"
        for name in schema_at(("controller", "trigger"))["properties"]
        if name in law_named(controller.law).constants and getattr(controller.trigger, name) is None
    ]
    if missing:
        raise Mistake(
            ("controller",),
            f"{controller.law} still needs {', '.join(missing)}. "
            "Give them, or give goal.tracking_error and they will be designed",
        )


def _weight(matrix: Floats, name: str) -> Floats:
    key = ("controller", name)
    skew = np.abs(matrix - matrix.T)
    if skew.max() > 1e-8 * np.abs(matrix).max():
        row, column = divmod(int(skew.argmax()), len(matrix))
        raise Mistake(
            key,
            f"must be symmetric, but row {row + 1}, column {column + 1} is {matrix[row, column]} "
            f"and row {column + 1}, column {row + 1} is {matrix[column, row]}",
        )
    matrix = (matrix + matrix.T) / 2
    if not _is_positive_definite(matrix):
        raise Mistake(
            key,
            "must be positive definite, but its smallest eigenvalue is "
            f"{min(np.linalg.eigvalsh(matrix)[0], 0):.3g}; raise its diagonal, so that every "
            "direction has some weight",
        )
    return frozen(matrix)


def _is_positive_definite(matrix: Floats) -> bool:
    """Test the matrix scaled to a unit diagonal, so that very different units still pass."""
    if np.diag(matrix).min() <= 0:
        return False
    roots = np.sqrt(np.diag(matrix))
    scale = np.outer(roots, roots)
    return bool(
        (np.abs(matrix) <= 2 * scale).all() and np.linalg.eigvalsh(matrix / scale)[0] > 1e-14
    )


def _check_timeouts(controller: Controller) -> None:
    period, heartbeat = controller.period, controller.heartbeat
    if period and controller.sensor_timeout and controller.sensor_timeout <= period:
        problem = f"must be longer than the period, {period:g} s"
        raise Mistake(("controller", "sensor_timeout"), problem)
    if controller.rest_heartbeat and (
        heartbeat == 0 or controller.rest_heartbeat < (heartbeat or 1)
    ):
        problem = (
            "must be 0, or at least as long as controller.heartbeat. If the heartbeat is 0 (off), "
            "it must be 0"
        )
        raise Mistake(("controller", "rest_heartbeat"), problem)
    for name in ("neighbour_timeout", "leader_timeout"):
        timeout = getattr(controller, name)
        if timeout is not None and heartbeat is not None and not 0 < heartbeat < timeout:
            raise Mistake(
                ("controller", name),
                "needs a heartbeat that is above 0 and shorter than this timeout. Otherwise a "
                "healthy robot that is silent would count as failed",
            )
