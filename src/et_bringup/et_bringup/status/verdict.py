"""Turns what was seen of a fleet into a table and a list of problems."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from et_agent.health import Health, Neighbour
from et_core.config import LEADER
from et_core.parameters import NodeConfig
from et_core.troubles import Cause

_HEADERS = ("robot", "state", "events/s", "overruns", "bad samples", "hears")
_LINK_HEADERS = ("age (s)", "lost", "longest silence (s)", "clock offset (s)")
_UNHEARD = {
    "off": "its diagnostics are off",
    "local": "its diagnostics are local: run et-fleet status on that robot",
    None: "its diagnostics are off, or can be read only on that robot",
}
#: The cure for each cause that a node reports without one.
_CURES = {
    Cause.NO_SAMPLE: "check that the sensor's driver runs, and that sensor.fields matches its "
    "messages",
    Cause.NEVER_HEARD: "start that neighbour's node, and check that the two robots can reach each "
    "other",
    Cause.SILENT: "check that neighbour's node and the radio between the two robots",
    Cause.CUT_OFF: "start at the leader, follow the links, and fix the first robot that reports "
    "a problem",
    Cause.OTHER_MODEL: "copy one parameter file to every robot, and restart their nodes",
    Cause.CLOCK: "stop any replay of that neighbour's topic, and check the radio's delay; if a "
    "bridge carries the broadcasts, synchronise all robots' clocks with chrony",
    Cause.RADIO: "improve the radio, or describe it in world.loss and world.loss_burst and "
    "design again",
}
_RESUME = "run `et-fleet resume`; if only this robot was paused, add its name"


class Problem(NamedTuple):
    text: str
    cures: Sequence[str] = ()


@dataclass(kw_only=True)
class Sighting:
    """What the ROS graph and the diagnostics show of one robot."""

    #: How many nodes have its name.
    nodes: int = 0
    health: Health | None = None
    publishes_diagnostics: bool = False
    neighbours: list[str] = field(default_factory=list)
    #: Its sensor topics that no one is seen to publish.
    unfed: list[str] = field(default_factory=list)

    @property
    def state(self) -> str:
        if self.health:
            return self.health.state
        return "unknown" if self.nodes else "missing"


@dataclass(frozen=True)
class FleetStatus:
    namespace: str
    robots: dict[str, Sighting]
    found: list[Problem]

    @property
    def problems(self) -> list[str]:
        return [problem.text for problem in self.found]

    @property
    def cures(self) -> list[str]:
        """The cures of the problems whose text does not include one."""
        return list(dict.fromkeys(cure for problem in self.found for cure in problem.cures))

    def as_json(self) -> dict[str, Any]:
        return {
            "namespace": self.namespace,
            "healthy": not self.problems,
            "problems": self.problems,
            "cures": self.cures,
            "robots": {
                name: asdict(robot.health) if robot.health else {"state": robot.state}
                for name, robot in self.robots.items()
            },
        }

    def as_text(self) -> str:
        rows = [row for name, robot in self.robots.items() for row in _rows(name, robot)]
        lines = [*_table(_HEADERS + _LINK_HEADERS, rows), ""] if rows else []
        said: set[str] = set()
        for text, cures in self.found:
            lines += [text, *(f"    cure: {cure}" for cure in cures if cure not in said)]
            said.update(cures)
        if not self.problems:
            lines.append(f"All {len(self.robots)} robots are tracking.")
        return "\n".join(map(printable, lines))


def judge(
    namespace: str,
    seen: Mapping[str, Sighting],
    expected: Mapping[str, NodeConfig] | None,
    elsewhere: Sequence[str],
) -> FleetStatus:
    """Find the fleet's problems. `elsewhere` lists the other namespaces that have a fleet."""
    wanted = [neighbour for robot in seen.values() for neighbour in robot.neighbours]
    others = sorted({*seen, *wanted}, key=lambda name: (name != LEADER, len(name), name))
    robots = {name: seen.get(name, Sighting()) for name in [*(expected or ()), *others]}
    problems = [
        Problem(f"{name}: {text}", cures)
        for name in robots
        for text, cures in _problems(name, robots, expected)
    ]
    if not seen:
        cure = "check --namespace, the ROS domain and the discovery settings"
        if elsewhere:
            cure = f"try --namespace {' or '.join(elsewhere)}"
        problems.insert(
            0, Problem(f"no robot's node was found in the namespace {namespace}; {cure}")
        )
    elif list(robots) == [LEADER]:
        problems.append(
            Problem("no follower's node was found; give --params to see which are missing")
        )
    return FleetStatus(namespace, robots, problems)


def _problems(
    name: str, robots: Mapping[str, Sighting], expected: Mapping[str, NodeConfig] | None
) -> Iterator[Problem]:
    robot, config = robots[name], (expected or {}).get(name)
    if robot.nodes > 1:
        text = f"{robot.nodes} nodes have this name, or one of them was killed a moment ago"
        yield Problem(text, ["stop the extra node, or wait 20 s"])
    if expected and not config:
        cure = "stop its node, or give --params the file that it runs on"
        yield Problem("it is not in the parameter file", [cure])
    if health := robot.health:
        if health.troubles or health.state != "tracking":
            cures = [cure for cause, cure in _CURES.items() if cause.value in health.causes.split()]
            yield Problem(health.summary, cures + [_RESUME] * (health.state == "paused"))
    elif not robot.nodes:
        listeners = [other for other, each in robots.items() if name in each.neighbours]
        needed = f"; needed by {', '.join(listeners)}" if listeners else ""
        cure = "start it, with the fleet's parameter file, namespace and ROS domain"
        yield Problem(f"its node is missing{needed}", [cure])
    elif robot.publishes_diagnostics:
        text = "its node does not report: it may have hung, just died, or left radio range"
        yield Problem(text, ["check its log and its radio link, and restart its node"])
    else:
        mode = config.interface.diagnostics.mode if config else None
        yield Problem(f"its node is up, but {_UNHEARD.get(mode, _UNHEARD[None])}")
        yield from (Problem(f"no one publishes {topic}") for topic in robot.unfed)


def _rows(name: str, robot: Sighting) -> Iterator[list[str]]:
    """One row for each neighbour, with the robot's own figures in the first."""
    own = [name, robot.state, "", "", ""]
    blank = [""] * len(_LINK_HEADERS)
    links = [[neighbour, *blank] for neighbour in robot.neighbours]
    if health := robot.health:
        own[2:] = _number(health.event_rate, ".1f"), str(health.overruns), str(health.bad_samples)
        links = [_link(neighbour, link) for neighbour, link in health.neighbours.items()]
    for link in links or [["", *blank]]:
        yield own + link
        own = [""] * len(own)


def _table(headers: Sequence[str], rows: list[list[str]]) -> list[str]:
    """Lay out a table by hand, because a robot may have no library but NumPy."""
    widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]
    lines = [headers, ["-" * width for width in widths], *rows]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]


def _link(name: str, link: Neighbour) -> list[str]:
    label = name if link.used else f"{name} (unused)"
    heard = _number(link.age, ".2f"), _number(link.share_lost, ".0%")
    return [label, *heard, _number(link.longest_silence, ".2f"), f"{link.clock_offset:+.3f}"]


def _number(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def printable(text: str) -> str:
    """Replace control characters, so that text from the network cannot control the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
