"""A node with quiet discovery, and without the topics and services that rclpy gives every node."""

import time
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter

from et_agent.profiles import default_profile


class QuietNode(Node):
    """A node without /rosout, parameter events or services, to save discovery traffic.

    The parameters are read-only, so they have no events. The log goes to the console and its
    file, and /diagnostics reports the same troubles.
    """

    #: The steady time at which the last /clock message came, even if it only repeated the time.
    clock_heard_at: float | None = None

    def __init__(self, name: str, **options: Any) -> None:
        no_type_service = Parameter("start_type_description_service", value=False)
        options["parameter_overrides"] = [no_type_service, *options.get("parameter_overrides", ())]
        options.setdefault("enable_rosout", False)
        with default_profile():
            super().__init__(name, start_parameter_services=False, **options)

    def create_publisher(self, msg_type: Any, topic: str, *args: Any, **options: Any) -> Any:
        if topic == "/parameter_events":  # rclpy has no switch for it.
            return _Mute()
        return super().create_publisher(msg_type, topic, *args, **options)

    def create_subscription(
        self, msg_type: Any, topic: str, callback: Any, *args: Any, **options: Any
    ) -> Any:
        def on_clock(message: Any) -> None:
            self.clock_heard_at = time.monotonic()
            callback(message)

        # Wrap the subscription that rclpy makes under use_sim_time. A second would double the cost.
        heard = on_clock if topic == "/clock" and not self.subscribes_to(topic) else callback
        return super().create_subscription(msg_type, topic, heard, *args, **options)

    def subscribes_to(self, topic: str) -> bool:
        return any(each.topic == topic for each in self.subscriptions)


class _Mute:
    def publish(self, message: Any) -> None:
        pass
