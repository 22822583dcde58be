"""Wiring that is valid, but that would go wrong on most fleets."""

from collections import Counter
from collections.abc import Iterator

from et_core.config import LEADER
from et_scenario.model import Scenario


def wiring_warnings(scenario: Scenario) -> Iterator[str]:
    interfaces = scenario.interfaces
    sensors = [each.sensor_topic(k) for k, each in interfaces.items() if each.sensor.kind.alone]
    commands = [each.command_topic(k) for k, each in interfaces.items() if k != LEADER]
    for part, topics in (("sensor", sensors), ("command", commands)):
        for topic, robots in Counter(topics).most_common(1):
            if robots > 1:
                yield (
                    f"robot.{part}.topic: {robots} robots use the same topic, {topic}. That works "
                    "only if each robot has a ROS domain of its own, and the z topics are bridged. "
                    "Remove the leading / to give each robot its own topic"
                )
    picked = Counter(
        (each.sensor_topic(name), each.sensor.frame)
        for name, each in interfaces.items()
        if not each.sensor.kind.alone
    )
    for (topic, frame), robots in picked.most_common(1):
        if robots > 1:
            yield (
                f"robot.sensor.frame: {robots} robots read the same frame, {frame}, from {topic}. "
                "That works only if each robot has a ROS domain of its own. Give each robot its "
                'own frame, such as "{name}/base_link"'
            )
    unplaced = [
        name
        for name, each in interfaces.items()
        if each.sensor.kind.relative and each.drive.origin is None and each.sensor.offset is None
    ]
    # One robot's own frame can be the fleet's.
    if len(unplaced) > 1:
        named = "the robots" if len(unplaced) == len(interfaces) else ", ".join(unplaced[:4])
        yield (
            f"robot.origins is not given for {named}. Odometry reads zero where a robot is "
            "switched on, so these robots would all assume the same position and drive out of "
            "place. Give each robot's starting x, y and yaw, or zeros if they share one frame"
        )
