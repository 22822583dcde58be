"""The design node: reads `scenario`, writes the parameter file `output`, and exits."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from et_core.errors import InputError, RunError
from et_design.parameter_file import write_parameters
from et_scenario import load_scenario
from et_scenario.files import check_writable

_NAME = "design_node"


class DesignNode(Node):
    """Does what `et-fleet design SCENARIO -o OUTPUT` does, for use in a launch file."""

    def __init__(self) -> None:
        super().__init__(_NAME, start_parameter_services=False)

    def run(self) -> None:
        source = self._path("scenario", "The scenario file to design from.")
        output = self._path("output", "The parameter file to write.")
        scenario = load_scenario(source)
        check_writable(output)
        if output.exists() and output.samefile(source):
            raise InputError(f"output is the scenario itself, {source}; choose another name")
        from et_design.designer import design  # Slow to import, so a wrong input need not wait.

        designed = design(scenario)
        for warning in designed.warnings:
            self.get_logger().warning(warning)
        write_parameters(designed, output)
        self.get_logger().info(f"wrote the parameters of {len(scenario.names)} robots to {output}")

    def _path(self, name: str, description: str) -> Path:
        descriptor = ParameterDescriptor(
            description=description, read_only=True, dynamic_typing=True
        )
        value: object = self.declare_parameter(name, "", descriptor).value
        if not isinstance(value, str) or not value:
            raise InputError(
                f"parameter '{name}' must be a file's path: pass --ros-args -p {name}:=FILE.yaml"
            )
        return Path(value).expanduser()


def main(args: Sequence[str] | None = None) -> int:
    """Return 0 once the file is written, 2 for a wrong input, and 1 if the work did not finish."""
    # A signal must interrupt the design, which never spins, and leave no temporary file.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logger = get_logger(_NAME)
    try:
        node = _start(args)
        logger = node.get_logger()
        node.run()
    except (InputError, RunError) as error:
        logger.fatal(str(error))
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        logger.warning("interrupted")
        return 1
    finally:
        rclpy.try_shutdown()
    return 0


def _start(args: Sequence[str] | None) -> DesignNode:
    try:
        arguments = list(sys.argv if args is None else args)
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError(f"bad ROS arguments or parameter file: {error}") from error
    return DesignNode()


if __name__ == "__main__":
    sys.exit(main())
