"""`ros2 run et_sim plant_node`: the simulated robots of a fleet that is started separately."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.exceptions import InvalidParameterTypeException

from et_agent.process import run_nodes
from et_core.errors import InputError
from et_scenario import load_scenario
from et_scenario.files import atomic_write, check_writable
from et_scenario.stored_fleet import read_fleet
from et_sim.ros.node import PlantNode
from et_sim.wiring import check_playable

PARAMETERS: dict[str, tuple[Any, str]] = {
    "scenario": ("", "The scenario file: the plant, its initial states and the world."),
    "params_file": ("", "The parameter file that the robots' nodes use."),
    "simulator": ("builtin", "What simulates the robots: builtin, gazebo or gazebo-classic."),
    "gui": (False, "Open Gazebo's window, and run no faster than real time."),
    "realtime": (False, "In lock step, run no faster than real time."),
    "result": ("", "A JSON file to write the figures of the run to."),
}


class StandalonePlant(PlantNode):
    """A plant node that reads its settings from ROS parameters, and logs the figures at the end."""

    def configure(self) -> None:
        given = {name: self._declare(name, *details) for name, details in PARAMETERS.items()}
        for name in ("scenario", "params_file"):
            if not given[name]:
                raise InputError(f"the plant node needs the parameter '{name}'")
        self._result = given["result"]
        if self._result:
            check_writable(self._result)
        setup = read_fleet(load_scenario(given["scenario"]), given["params_file"])
        for warning in setup.warnings:
            self.get_logger().warning(warning)
        check_playable(given["simulator"], setup.scenario)
        self.start(setup, given["simulator"], given["realtime"], gui=given["gui"])

    def finished(self) -> bool:
        if not super().finished() or self.trace is None:
            return False
        figures = json.dumps(self.trace.figures())
        self.get_logger().info(f"finished: {figures}")
        if self._result:
            with atomic_write(self._result) as file:
                file.write(figures + "\n")
        return True

    def _declare(self, name: str, default: Any, description: str) -> Any:
        descriptor = ParameterDescriptor(description=description, read_only=True)
        try:
            return self.declare_parameter(name, default, descriptor).value
        except InvalidParameterTypeException as error:
            raise InputError(str(error)) from error


def make_plant_node() -> Iterator[StandalonePlant]:
    node = StandalonePlant()
    yield node  # Yield first, so that the node is destroyed even if `configure` fails.
    node.configure()


def main(args: Sequence[str] | None = None) -> int:
    return run_nodes(make_plant_node, args)


if __name__ == "__main__":
    raise SystemExit(main())
