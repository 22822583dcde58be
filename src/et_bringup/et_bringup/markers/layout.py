"""Where to draw the robots of a graph. Robots are numbered, and the leader is 0."""

import math

import numpy as np

from et_core.arrays import Floats, Ints
from et_design.scenario.model import Scenario

_MOST_COLUMNS, _MOST_ROWS = 14, 8


def numbered_links(scenario: Scenario) -> Ints:
    """Return a row (sender, listener) for each link."""
    number = {name: index for index, name in enumerate(scenario.names)}
    heard = scenario.graph.neighbours
    return np.array([(number[sender], number[name]) for name in heard for sender in heard[name]])


def walk(links: Ints, robots: int) -> list[tuple[int, int]]:
    """Return (robot, hops from the leader), depth first along the shortest routes.

    The robots up to any point of this order are connected to the leader.
    """
    listeners: list[list[int]] = [[] for _ in range(robots)]
    for sender, listener in links.tolist():
        listeners[sender].append(listener)
    children: dict[int, list[int]] = {0: []}
    reached = [0]
    for robot in reached:
        for listener in listeners[robot]:
            if listener not in children:
                children[listener] = []
                children[robot].append(listener)
                reached.append(listener)
    order, pending = [], [(0, 0)]
    while pending:
        robot, hops = pending.pop()
        order.append((robot, hops))
        pending += [(child, hops + 1) for child in reversed(children[robot])]
    return order


def places(links: Ints, robots: int) -> Floats:
    """Return each robot's (x, y), at least 1 apart.

    x is the number of hops from the leader, unless that makes the picture too long or too
    tall. Then the robots wind to and fro through a grid.
    """
    order, hops = np.array(walk(links, robots)).T
    rows = np.concatenate([[0], np.cumsum(np.diff(hops) <= 0)]).astype(float)
    columns = hops
    if hops.max() < _MOST_COLUMNS and rows[-1] < _MOST_ROWS:
        rows[0] = rows[hops == 1].mean()
    else:
        width = math.ceil(math.sqrt(2.2 * robots))
        rows, columns = np.divmod(np.arange(robots), width)
        columns = np.where(rows % 2, width - 1 - columns, columns)
    found = np.empty((robots, 2))
    found[order] = np.column_stack([columns, -rows])
    return found


def bends(places: Floats, links: Ints) -> Floats:
    """Return the shift of each link's Bézier control point from its middle.

    A link that could run through a third robot bows aside. Both directions share one curve.
    """
    span = places[links.max(axis=1)] - places[links.min(axis=1)]
    length = np.hypot(*span.T)
    clear = (np.abs(span[:, 0]) == 1) | (length <= 1)
    size = np.where(clear, 0, np.minimum(0.3, 1 / length))
    shift: Floats = span[:, ::-1] * [-1, 1] * size[:, None]
    return shift


def curves(ends: Floats, bends: Floats, points: int) -> Floats:
    """Return (links, points, 2) along the links whose two ends are `ends` (links, 2, 2)."""
    share = np.linspace(0, 1, points)[:, None]
    start, end = ends[:, :1], ends[:, 1:]
    along: Floats = start + share * (end - start) + 2 * share * (1 - share) * bends[:, None]
    return along
