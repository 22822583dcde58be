"""How near the places of a formation are to each other, in each shape and in each change."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.errors import InputError
from et_core.formation.settings import DEFAULT_SHAPE, TRAIL
from et_scenario.formation import axes_of, usual_error
from et_scenario.mistake import listed
from et_scenario.model import Graph, Scenario

_CLOSE = 2.0  # Places are close within this many times `min_separation`,
_AS_NEAR = 1.05  # or this many times the least distance between robots that hear each other.


def shape_points(scenario: Scenario) -> Floats:
    """Return the places (shapes, N + 1, k) in the formation's frame, the leader's first."""
    offsets = scenario.graph.offsets_by_shape[:, :, list(axes_of(scenario))]
    return np.pad(offsets, ((1, 0), (0, 0), (0, 0))).swapaxes(0, 1)


def heard_pairs(graph: Graph) -> Ints:
    """Return the numbers (2, pairs) of robots that keep apart. All know where the leader is."""
    number = {name: k for k, name in enumerate(graph.followers, 1)}
    pairs = [(number[sender], number[listener]) for sender, listener in graph.edges]
    return np.array([*pairs, *((0, k) for k in number.values())]).T


def hearing(graph: Graph) -> Bools:
    """Return whether the robot of each row knows where that of each column is. The leader is 0."""
    hears = np.eye(len(graph.followers) + 1, dtype=bool)
    senders, listeners = heard_pairs(graph)
    hears[listeners, senders] = True
    return hears


def check_pairs(scenario: Scenario, run: Floats) -> Iterator[str]:
    """Refuse places that come within `min_separation`, and yield warnings about close ones.

    `run` has the places (steps, N + 1, k) behind the leader. A trail can bring any two together.
    """
    names, wanted = scenario.names, scenario.min_separation
    if not (wanted or scenario.graph.shapes):
        return
    hears = hearing(scenario.graph)
    heard = (hears | hears.T) & ~np.eye(len(names), dtype=bool)
    unheard = np.zeros_like(heard)
    for key, where, cure, distances in _distances(scenario):
        one, other = np.unravel_index(distances.argmin(), distances.shape)
        least = distances[one, other]
        meeting = f"{key}: {names[one]} and {names[other]} would be {least:.3g} apart {where}"
        if wanted and least < wanted:
            raise InputError(f"{meeting}, but goal.min_separation is {wanted:g}: {cure}")
        if not wanted:
            if least < 2 * usual_error(scenario):
                yield f"{meeting}, so they may collide: {cure}"
            continue
        nearest_heard = distances[heard].min()
        unheard |= ~heard & (distances < max(_close(scenario, wanted), _AS_NEAR * nearest_heard))
    if wanted and scenario.graph.frame == TRAIL:
        for k in range(len(names)):
            least = np.linalg.norm(run[:, k + 1 :] - run[:, k, None], axis=2).min(axis=0)
            unheard[k, k + 1 :] |= ~heard[k, k + 1 :] & (least < _close(scenario, wanted))
    if unheard.any():
        pairs = listed(f"{names[one]} and {names[other]}" for one, other in np.argwhere(unheard))
        yield (
            f"goal.min_separation is kept only between robots that hear each other. These robots "
            f"do not, and their places are close together: {pairs}. Add graph.edges between them"
        )


def _close(scenario: Scenario, wanted: float) -> float:
    return max(_CLOSE * wanted, wanted + 2 * usual_error(scenario))


def _distances(scenario: Scenario) -> Iterator[tuple[str, str, str, Floats]]:
    """Yield a key, a description, a cure, and each pair's least distance, above the diagonal."""
    shapes = dict(zip((DEFAULT_SHAPE, *scenario.graph.shapes), shape_points(scenario), strict=True))
    once = np.tril(np.full((len(scenario.names),) * 2, np.inf))
    for name, points in shapes.items():
        key = "graph.offsets" if name == DEFAULT_SHAPE else f"graph.shapes.{name}"
        distances = np.linalg.norm(points[:, None] - points, axis=2)
        yield key, "in their places", "move them apart", distances + once
    for (left, start), (taken, end) in combinations(shapes.items(), 2):
        gap, way = start[:, None] - start, (end - start)[:, None] - (end - start)
        part = (-(gap * way).sum(axis=2) / np.maximum((way * way).sum(axis=2), 1e-300)).clip(0, 1)
        distances = np.linalg.norm(gap + part[:, :, None] * way, axis=2)
        cure = "robots move straight to their new places, so keep their order in both shapes"
        yield "graph.shapes", f"on the way between {left} and {taken}", cure, distances + once
