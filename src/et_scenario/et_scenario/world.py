"""The `world` section, with its scripted events."""

from typing import Any

from et_core.formation.settings import DEFAULT_SHAPE
from et_scenario.arrays import Sizes, read_array
from et_scenario.graph import Roster, pair
from et_scenario.mistake import Key, Mistake, shown
from et_scenario.model import (
    Block,
    Event,
    Graph,
    LinkSwitch,
    Push,
    RobotSwitch,
    Scenario,
    ShapeOrder,
    World,
)

_ACTIONS = ("push", "link_down", "link_up", "stop", "restart", "block", "unblock", "shape")


def read_world(section: dict[str, Any], graph: Graph, sizes: Sizes) -> World:
    roster = Roster(graph.followers)
    events = [
        _event(entry, ("world", "events", at), graph, roster, sizes)
        for at, entry in enumerate(section.get("events", []))
    ]
    values = {**section, "events": tuple(sorted(events, key=lambda event: event.at))}
    for name in section.keys() & {"sensor_noise", "leader_max_input", "wind"}:
        values[name] = tuple(read_array(section[name], ("world", name), sizes).tolist())
    if len(set(values.get("sensor_noise", ()))) == 1:
        values["sensor_noise"] = values["sensor_noise"][0]
    return World(**values)


def check_wind(scenario: Scenario) -> None:
    """Refuse a wind that would change nothing."""
    pushed = any(each.drive.kind.wind_drift for each in scenario.interfaces.values())
    if any(scenario.world.wind) and not (pushed and scenario.simulation.dynamics == "mobile"):
        raise Mistake(
            ("world", "wind"),
            "affects only multicopters, and this fleet has none; for other robots use "
            "world.disturbance",
        )


def _event(entry: dict[str, Any], key: Key, graph: Graph, roster: Roster, sizes: Sizes) -> Event:
    actions = [action for action in _ACTIONS if action in entry]
    if len(actions) != 1:
        raise Mistake(key, f"needs exactly one of {', '.join(_ACTIONS)}, but has {len(actions)}")
    action = actions[0]
    if (action == "push") != ("change" in entry):
        raise Mistake(
            key,
            "push and change go together: push names the robot, and change is added to its state",
        )
    if action.startswith("link"):
        robots = _link(entry[action], (*key, action), graph, roster)
        return LinkSwitch(entry["at"], robots, up=action == "link_up")
    if action == "shape":
        if not graph.shapes:
            raise Mistake((*key, action), "there is no shape to change to; give graph.shapes")
        if (shape := entry[action]) not in (shapes := (DEFAULT_SHAPE, *graph.shapes)):
            problem = f"graph.shapes has no {shown(shape)}; the shapes are {', '.join(shapes)}"
            raise Mistake((*key, action), problem)
        return ShapeOrder(entry["at"], shape)
    robot = roster.robot(entry[action], (*key, action))
    if action.endswith("block"):
        return Block(entry["at"], robot, blocked=action == "block")
    if action == "push":
        return Push(entry["at"], robot, read_array(entry["change"], (*key, "change"), sizes))
    return RobotSwitch(entry["at"], robot, running=action == "restart")


def _link(value: Any, key: Key, graph: Graph, roster: Roster) -> tuple[str, str]:
    a, b = (roster.robot(robot, key) for robot in pair(value, key))
    if a not in graph.neighbours.get(b, ()) and b not in graph.neighbours.get(a, ()):
        raise Mistake(
            key, f"there is no link between {a} and {b}; see graph.edges and graph.pinned"
        )
    return a, b
