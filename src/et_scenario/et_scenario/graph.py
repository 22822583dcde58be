"""The `graph` section: the robots' names, and who hears whom."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.checks import is_ros_name
from et_core.config import LEADER
from et_core.formation.settings import DEFAULT_SHAPE
from et_scenario.arrays import Sizes, frozen, numbers, read_array
from et_scenario.limits import MAX_EDGES, MAX_TIME_GAP
from et_scenario.mistake import Key, Mistake, listed, nearest, shown
from et_scenario.model import Graph
from et_scenario.scalars import from_text
from et_scenario.validation import plain

RESERVED = (LEADER, "plant")


class Roster:
    """Finds the robot that a name or a number stands for. The leader is number 0."""

    def __init__(self, followers: tuple[str, ...]) -> None:
        self.followers = followers
        self._names = (LEADER, *followers)
        self._known = frozenset(self._names)

    def robot(self, value: Any, key: Key) -> str:
        value = from_text(plain(value), int)
        if isinstance(value, str):
            if value in self._known:
                return value
            closest = nearest(value, self._names)
            raise Mistake(key, f"no robot is called {shown(value)}; the nearest is '{closest}'")
        if type(value) not in (int, float) or value % 1 or not 0 <= value < len(self._names):
            raise Mistake(
                key,
                f"there is no robot {shown(value)}; give a name, or a follower's number "
                f"from 1 to {len(self.followers)}",
            )
        return self._names[int(value)]

    def follower(self, value: Any, key: Key) -> str:
        name = self.robot(value, key)
        if name == LEADER:
            raise Mistake(
                key,
                f"{shown(value)} is the leader, but a follower belongs here. Followers count "
                "from 1, and those that hear the leader go in graph.pinned",
            )
        return name

    def vectors(self, section: dict[str, Any], key: Key, sizes: Sizes) -> dict[str, Floats]:
        """Read a section that gives one vector for each robot that it names."""
        vectors = {}
        for label, value in section.items():
            name = self.robot(label, (*key, label))
            if name in vectors:
                raise Mistake((*key, label), f"is a second entry for {name}; keep one")
            vectors[name] = read_array(value, (*key, label), sizes)
        return vectors


def pair(value: Any, key: Key) -> list[Any]:
    robots = plain(value)
    if not isinstance(robots, list) or len(robots) != 2:
        raise Mistake(key, f"must be two robots, such as [1, 2], not {shown(value)}")
    return robots


def read_graph(section: dict[str, Any], sizes: Sizes) -> Graph:
    roster = Roster(follower_names(section["followers"]))
    edges = list(_edges(section.get("edges", []), roster))
    if not section.get("directed", True):
        edges = [way for edge in edges for way in (edge, (edge[1], edge[0]))]
    pinned = [roster.follower(entry, ("graph", "pinned")) for entry in section["pinned"]]
    zeros = np.zeros((len(roster.followers), sizes["n"]))
    offsets = _offsets(section.get("offsets", {}), ("graph", "offsets"), roster, sizes, zeros)
    graph = Graph(
        followers=roster.followers,
        edges=tuple(dict.fromkeys(edges)),
        pinned=tuple(dict.fromkeys(pinned)),
        offsets=offsets,
        frame=section.get("frame", Graph.frame),
        shapes=dict(_shapes(section.get("shapes", {}), roster, sizes, offsets)),
        time_gap=_time_gap(section.get("time_gap"), roster),
    )
    if len(graph.edges) > MAX_EDGES:
        problem = f"has more than the limit of {MAX_EDGES:,} edges; a two-way edge counts twice"
        raise Mistake(("graph", "edges"), problem)
    _check_reachable(graph)
    if (longest := graph.time_gaps.max()) > MAX_TIME_GAP:
        problem = (
            f"puts a follower {longest:g} s behind the leader, but the limit is {MAX_TIME_GAP:g} s"
        )
        raise Mistake(("graph", "time_gap"), problem)
    return graph


def _time_gap(value: Any, roster: Roster) -> float | tuple[float, ...] | None:
    key, count = ("graph", "time_gap"), len(roster.followers)
    if value is None:
        return None
    if isinstance(value, Mapping):
        named = {roster.follower(label, (*key, label)): gap for label, gap in value.items()}
        if missing := [name for name in roster.followers if name not in named]:
            raise Mistake(key, f"has no number for {listed(missing)}; give 0 for no time gap")
        value = [named[name] for name in roster.followers]
    gaps = numbers(value, key)
    if gaps.shape not in ((), (count,)):
        raise Mistake(key, f"must be one number, or one for each of the {count} followers")
    if gaps.min() < 0:
        raise Mistake(key, f"must be at least 0, not {gaps.min():g}")
    return tuple(gaps.tolist()) if gaps.ndim else float(gaps)


def follower_names(value: int | list[Any]) -> tuple[str, ...]:
    if isinstance(value, int):
        return tuple(f"follower_{number}" for number in range(1, value + 1))
    key = ("graph", "followers")
    names: dict[str, None] = {}
    for name in map(plain, value):
        if not isinstance(name, str) or not is_ros_name(name):
            raise Mistake(
                key,
                f"{shown(name)} is not a ROS name: use up to 200 ASCII letters, digits and "
                "single underscores, and do not begin with a digit",
            )
        if name in RESERVED:
            raise Mistake(key, f"the name '{name}' is taken by the {name}'s node; choose another")
        if name in names:
            raise Mistake(key, f"two followers are called '{name}'; rename one")
        names[name] = None
    return tuple(names)


def _edges(value: str | list[Any], roster: Roster) -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield from pairwise(roster.followers)
        if value == "ring" and len(roster.followers) > 1:
            yield roster.followers[-1], roster.followers[0]
        return
    for at, entry in enumerate(value):
        key = ("graph", "edges", at)
        sender, listener = (roster.follower(robot, key) for robot in pair(entry, key))
        if sender == listener:
            raise Mistake(key, f"{sender} cannot hear itself; remove this self-loop")
        yield sender, listener


def _offsets(
    section: Mapping[Any, Any], key: Key, roster: Roster, sizes: Sizes, usual: Floats
) -> Floats:
    for label in section:
        roster.follower(label, (*key, str(label)))
    given = roster.vectors({str(label): value for label, value in section.items()}, key, sizes)
    rows = zip(roster.followers, usual, strict=True)
    return frozen(np.array([given.get(name, row) for name, row in rows]))


def _shapes(
    section: dict[str, Any], roster: Roster, sizes: Sizes, usual: Floats
) -> Iterator[tuple[str, Floats]]:
    for name, offsets in section.items():
        key = ("graph", "shapes", name)
        if name == DEFAULT_SHAPE:
            raise Mistake(key, f"'{name}' is the name of graph.offsets; choose another")
        if not is_ros_name(name):
            raise Mistake(
                key,
                "a shape's name may have only letters, digits and _, and must not begin with a "
                "digit",
            )
        if not isinstance(offsets := plain(offsets), Mapping):
            raise Mistake(
                key, f"must be a section of `follower: offset` lines, not {shown(offsets)}"
            )
        yield name, _offsets(offsets, key, roster, sizes, usual)


def _check_reachable(graph: Graph) -> None:
    if stranded := [name for name in graph.followers if name not in graph.hops]:
        raise Mistake(
            ("graph", "edges"),
            f"no pinned follower reaches {listed(stranded)}, so the leader's messages cannot "
            "arrive there. Add a follower to graph.pinned, or add an edge [from, to], in which "
            "`to` hears `from`",
        )
