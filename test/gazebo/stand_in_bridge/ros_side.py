"""Stands in for ros_gz_bridge's parameter_bridge, with its `config_file` and its default QoS.

Gazebo's Python, as `gazebo-python` on the PATH, runs the other side. They trade lines of JSON.
"""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import yaml
from rclpy.node import Node

from et_agent.process import run_nodes


def fill(message, values):
    for name, value in values.items():
        if isinstance(value, dict):
            fill(getattr(message, name), value)
        else:
            setattr(message, name, value)
    return message


def fields_of(message):
    if not hasattr(message, "get_fields_and_field_types"):
        return message
    names = message.get_fields_and_field_types()
    return {name: fields_of(getattr(message, name)) for name in names}


class Bridge(Node):
    def __init__(self):
        super().__init__("ros_gz_bridge")
        entries = yaml.safe_load(Path(self.declare_parameter("config_file", "").value).read_text())
        self.other_side = subprocess.Popen(
            ["gazebo-python", Path(__file__).with_name("gazebo_side.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,  # It ends with its input.
        )
        self.trade(entries)
        self.commands, self.outlets = {}, {}
        for entry in entries:
            package, _, name = entry["ros_type_name"].split("/")
            kind, topic = getattr(import_module(f"{package}.msg"), name), entry["ros_topic_name"]
            if entry["direction"] == "GZ_TO_ROS":
                self.outlets[topic] = self.create_publisher(kind, topic, 10)
            else:
                self.create_subscription(kind, topic, self.keeper(topic), 10)
        self.create_timer(0.005, lambda: self.carry())

    def keeper(self, topic):
        def keep(message):
            self.commands[topic] = fields_of(message)

        return keep

    def carry(self):
        commands, self.commands = self.commands, {}
        for topic, values in self.trade(commands).items():
            self.outlets[topic].publish(fill(self.outlets[topic].msg_type(), values))

    def trade(self, news):
        print(json.dumps(news), file=self.other_side.stdin, flush=True)
        return json.loads(self.other_side.stdout.readline())


if __name__ == "__main__":
    sys.exit(run_nodes(lambda: [Bridge()]))
