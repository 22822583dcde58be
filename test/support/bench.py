"""Real nodes in the test's own process, over real DDS, with a probe node to play their world."""

import time
import uuid
from contextlib import suppress

import rclpy
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile

from et_core.config import LEADER
from et_core.parameters import NodeConfig, to_parameters
from et_follower.node import FollowerNode
from et_leader.node import LeaderNode
from support.processes import PATIENCE


class Bench:
    def __enter__(self):
        self.namespace = f"/test_{uuid.uuid4().hex[:8]}"
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._nodes = []
        self.probe = self.add(Node("probe", **self.options))
        return self

    def __exit__(self, *error):
        self._executor.shutdown()
        for node in self._nodes:
            node.destroy_node()
        self.context.try_shutdown()

    @property
    def options(self):
        """Keyword arguments that put a node on this bench's context and namespace."""
        return {"context": self.context, "namespace": self.namespace}

    def add(self, node):
        self._nodes.append(node)
        self._executor.add_node(node)
        return node

    def remove(self, node):
        self._nodes.remove(node)
        self._executor.remove_node(node)
        node.destroy_node()

    def robot(self, design, name, **overrides):
        """Start a robot's node. Write a dot in a parameter's name as two underscores."""
        robot = design.fleet.robots[design.fleet.names.index(name)]
        config = NodeConfig(design.fleet.shared, robot, design.scenario.interfaces[name])
        values = to_parameters(config) | {k.replace("__", "."): v for k, v in overrides.items()}
        parameters = [Parameter(key, value=value) for key, value in values.items()]
        options = {**self.options, "parameter_overrides": parameters}
        return self.add(LeaderNode(**options) if name == LEADER else FollowerNode(name, **options))

    def collect(self, kind, topic, qos=None):
        """Return a list that fills with a topic's messages while the bench spins."""
        messages = []
        self.probe.create_subscription(kind, topic, messages.append, qos or QoSProfile(depth=1000))
        return messages

    def spin_until_idle(self):
        """Deliver what has been published. Within one process DDS queues a message at once."""
        with suppress(TimeoutException):
            for _ in range(1000):
                task, _, _ = self._executor.wait_for_ready_callbacks(timeout_sec=0)
                task()
                task.result()

    def spin_until(self, condition, what="the condition", timeout=PATIENCE):
        """Spin until `condition()` is true, and return its value."""
        deadline = time.monotonic() + timeout
        while not (value := condition()):
            assert time.monotonic() < deadline, f"timed out waiting for {what}"
            self._executor.spin_once(timeout_sec=0.02)
        return value
