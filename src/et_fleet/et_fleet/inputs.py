"""Scenarios from the objects that control researchers already have."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from et_core.config import LEADER
from et_core.errors import InputError
from et_scenario import parse_scenario
from et_scenario.model import Scenario


def make_scenario(
    plant: Any,
    graph: Any,
    *,
    pinned: Iterable[Hashable] = (),
    offsets: Mapping[Hashable, Any] | None = None,
    frame: str | None = None,
    shapes: Mapping[str, Mapping[Hashable, Any]] | None = None,
    use_C: bool = False,
    goal: float | Mapping[str, Any] | None = None,
    **sections: Mapping[str, Any],
) -> Scenario:
    """Build a scenario from Python objects, and check it as a scenario file is checked.

    Parameters
    ----------
    plant : (A, B), StateSpace or dict
        The model dx/dt = Ax + Bu, with A of shape (n, n) and B of shape (n, p). A `StateSpace` of
        python-control or SciPy must be in continuous time. A dict is a file's `plant`.
    graph : NetworkX graph or dict
        Who hears whom: in an edge (a, b), b hears a. A node that is not text, such as 3, gets the
        name `follower_3`. A dict is a file's `graph`.
    pinned : iterable of nodes, optional
        The followers that hear the leader. The successors of a node "leader" are added to them.
    offsets : dict, optional
        For each node, its wanted state minus the leader's, of shape (n,).
    frame : str, optional
        The frame of the offsets: "fleet", "leader" or "trail".
    shapes : dict, optional
        Further sets of offsets, by name.
    use_C : bool, optional
        Whether the sensor measures the `StateSpace`'s Cx, and not the whole state.
    goal : float or dict, optional
        A number is `tracking_error`. For a goal in metres, give `{"max_error": 0.1}`.
    **sections : dict
        A file's `controller`, `world`, `simulation` and `robot`. Events name robots by their nodes.

    Returns
    -------
    Scenario
        The checked scenario.

    Raises
    ------
    InputError
        If a value is wrong. The message names its key.

    Examples
    --------
    >>> import networkx as nx
    >>> cart = ([[0, 1], [0, 0]], [[0], [1]])
    >>> chain = nx.DiGraph([("leader", "ada"), ("ada", "bo")])
    >>> et_fleet.make_scenario(cart, chain, goal=0.01).graph.neighbours
    {'ada': ('leader',), 'bo': ('ada',)}
    """
    several = isinstance(pinned, Iterable) and not isinstance(pinned, str)
    listed: Any = pinned if several else [pinned]
    mapping: dict[str, Any] = {
        "plant": _plant(plant, use_C),
        "graph": _graph(graph, list(listed), offsets),
        **sections,
    }
    if frame is not None:
        mapping["graph"]["frame"] = frame
    if shapes is not None:
        mapping["graph"]["shapes"] = _shapes(graph, shapes)
    world = sections.get("world")
    if isinstance(graph, nx.Graph) and isinstance(world, Mapping):
        events = world.get("events")
        if isinstance(events, list | tuple):
            mapping["world"] = {**world, "events": [_event(event) for event in events]}
    if goal is not None:
        mapping["goal"] = goal if isinstance(goal, Mapping) else {"tracking_error": goal}
    return parse_scenario(mapping)


def _plant(plant: Any, use_C: bool) -> Mapping[str, Any]:
    if isinstance(plant, Mapping):
        return plant
    if hasattr(plant, "A") and hasattr(plant, "B"):
        if getattr(plant, "dt", None):
            raise InputError("plant: give a continuous-time model; the design samples it itself")
        if use_C and np.any(plant.D):
            raise InputError("plant: a sensor measures Cx, with no term Du, so D must be 0")
        return {"A": plant.A, "B": plant.B, "C": plant.C if use_C else None}
    if isinstance(plant, tuple | list) and len(plant) == 2:
        return {"A": plant[0], "B": plant[1]}
    raise InputError("plant: give (A, B) or a StateSpace; control.ss converts a transfer function")


def _graph(
    graph: Any, pinned: list[Hashable], offsets: Mapping[Hashable, Any] | None
) -> Mapping[str, Any]:
    if isinstance(graph, Mapping):
        given = {"pinned": pinned, "offsets": offsets}
        return {**graph, **{key: value for key, value in given.items() if value}}
    if not isinstance(graph, nx.Graph):
        raise InputError("graph: give a NetworkX graph, or a mapping like a scenario file's")
    if any(weight != 1 for *_, weight in graph.edges(data="weight", default=1)):
        raise InputError("graph: the laws take no edge weights; remove them or set them to 1")
    for node in (*pinned, *(offsets or ())):
        if node not in graph or node == LEADER:
            raise InputError(f"graph: {node!r} is not one of the graph's followers")
    if LEADER in graph:
        if graph.is_directed() and graph.in_degree(LEADER):
            raise InputError("graph: the leader hears no one; remove the edges that lead to it")
        pinned = list(dict.fromkeys([*pinned, *graph.neighbors(LEADER)]))
    section = {
        "followers": [_name(node) for node in graph if node != LEADER],
        "edges": [[_name(a), _name(b)] for a, b in graph.edges() if LEADER not in (a, b)],
        "directed": graph.is_directed(),
        "pinned": [_name(node) for node in pinned],
    }
    if offsets:
        section["offsets"] = {_name(node): offset for node, offset in offsets.items()}
    return section


def _shapes(graph: Any, shapes: Any) -> Any:
    """Replace graph nodes by robot names. The scenario's checks refuse any wrong value later."""
    if not isinstance(graph, nx.Graph) or not isinstance(shapes, Mapping):
        return shapes
    return {
        shape: {_name(k): v for k, v in each.items()} if isinstance(each, Mapping) else each
        for shape, each in shapes.items()
    }


def _event(event: Any) -> Any:
    """Replace graph nodes by robot names, since a number would mean a position in `followers`."""
    if not isinstance(event, Mapping):
        return event
    robots = ("push", "stop", "restart", "block", "unblock")
    named = {key: _name(event[key]) for key in robots if key in event}
    links = (key for key in ("link_down", "link_up") if isinstance(event.get(key), list | tuple))
    return {**event, **named, **{key: [_name(node) for node in event[key]] for key in links}}


def _name(node: Hashable) -> str:
    if isinstance(node, str):
        return node
    return "_".join(["follower", *map(str, node if isinstance(node, tuple) else [node])])
