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
                    f"robot.{part}.topic: every robot is wired to {topic}, which works only "
                    "where each robot has a ROS domain of its own, with the z topics bridged. "
                    "Without the leading /, each robot has its own topic"
                )
    picked = Counter(
        (each.sensor_topic(name), each.sensor.frame)
        for name, each in interfaces.items()
        if not each.sensor.kind.alone
    )
    for (topic, frame), robots in picked.most_common(1):
        if robots > 1:
            yield (
                f"robot.sensor.frame: {robots} robots read {frame} from {topic}, which works only "
                'where each has a ROS domain of its own. Write a frame such as "{name}/base_link"'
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
            f"robot.origins is not given for {named}. Odometry reads zero wherever a robot is "
            "switched on, so they would take themselves to be on one spot, and drive out of "
            "place: give each one's starting x, y and yaw, or zeros if they share one frame"
        )
