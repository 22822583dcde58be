"""Where to draw the robots of a graph. Robots are numbered, and the leader is 0."""

import math

import numpy as np

from et_core.arrays import Floats, Ints
from et_scenario.model import Scenario

_MOST_COLUMNS, _MOST_ROWS = 14, 8
_BOWS = (0.0, 0.4, -0.4, 0.8, -0.8, 1.2, -1.2)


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

    A link bows aside as far as it must to miss other robots. Both directions share one curve.
    """
    ends = places[np.sort(links, axis=1)]
    span = ends[:, 1] - ends[:, 0]
    across = span[:, ::-1] * [-1, 1] / np.hypot(*span.T)[:, None]
    crowding = [_crowding(curves(ends, bow * across, 24), places) + abs(bow) / 99 for bow in _BOWS]
    shift: Floats = np.take(_BOWS, np.argmin(crowding, axis=0))[:, None] * across
    return shift


def _crowding(paths: Floats, places: Floats) -> Floats:
    """Return how near each path comes to the robots on the grid, other than its own two."""
    cells = paths.round()
    taken = np.isin(cells @ [1, 1e6], places @ [1, 1e6])
    taken &= (cells != paths[:, :1]).any(axis=2) & (cells != paths[:, -1:]).any(axis=2)
    nearness: Floats = (0.3 - np.linalg.norm(paths - cells, axis=2)).clip(min=0) * taken
    worst: Floats = nearness.max(axis=1)
    return worst


def curves(ends: Floats, bends: Floats, points: int) -> Floats:
    """Return (links, points, 2) along the links whose two ends are `ends` (links, 2, 2)."""
    share = np.linspace(0, 1, points)[:, None]
    start, end = ends[:, :1], ends[:, 1:]
    along: Floats = start + share * (end - start) + 2 * share * (1 - share) * bends[:, None]
    return along
