"""A node without the topics and services that rclpy gives every node."""

from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter


class QuietNode(Node):
    """Each endpoint is announced to every other machine, and these have no use on a radio.

    The parameters are read-only, so there are no events to tell of. The log goes to the
    console and its file, and /diagnostics says the same to those who ask.
    """

    def __init__(self, name: str, **options: Any) -> None:
        no_type_service = Parameter("start_type_description_service", value=False)
        options["parameter_overrides"] = [no_type_service, *options.get("parameter_overrides", ())]
        options.setdefault("enable_rosout", False)
        super().__init__(name, start_parameter_services=False, **options)

    def create_publisher(self, msg_type: Any, topic: str, *args: Any, **options: Any) -> Any:
        if topic == "/parameter_events":  # rclpy has no switch for it.
            return _Mute()
        return super().create_publisher(msg_type, topic, *args, **options)


class _Mute:
    def publish(self, message: Any) -> None:
        pass
