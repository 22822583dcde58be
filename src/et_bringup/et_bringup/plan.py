"""What to start, as plain values. `et-fleet run` and the launch files both start just this."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from et_core.checks import is_ros_name
from et_core.config import LEADER
from et_core.errors import InputError
from et_core.interface import broadcast_topic

if TYPE_CHECKING:
    from et_design.result import Design


@dataclass(frozen=True, kw_only=True)
class Program:
    """One process."""

    package: str
    executable: str
    module: str
    #: The node's name. A process with several nodes has none.
    name: str | None = None
    params_file: Path | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    remappings: Sequence[tuple[str, str]] = ()
    arguments: Sequence[str] = ()

    def command(self, namespace: str = "", ros_arguments: Sequence[str] = ()) -> list[str]:
        """Return a command line that needs no ament index, as a pip install has none."""
        words = [sys.executable, "-m", self.module, *self.arguments, "--ros-args", *ros_arguments]
        if self.params_file:
            words += ["--params-file", str(self.params_file)]
        for name, value in self.parameters.items():
            words += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        renames = [("__node", self.name), ("__ns", absolute_namespace(namespace))]
        for old, new in (*renames, *self.remappings):
            words += ["-r", f"{old}:={new}"] if new else []
        return words


def absolute_namespace(namespace: str) -> str:
    """Check a namespace, and return it with a leading slash."""
    parts = namespace.strip("/").split("/") if namespace.strip("/") else []
    if not all(map(is_ros_name, parts)):
        raise InputError(f"{namespace!r} is not a ROS namespace: use letters, digits, _ and /")
    return "/" + "/".join(parts)


def robot(name: str, params_file: Path) -> Program:
    """The one process that runs on a robot, the leader or a follower."""
    if not is_ros_name(name):
        raise InputError(f"{name!r} is not a ROS name: use letters, digits and underscores")
    if not params_file.is_file():
        raise InputError(f"{params_file}: no such parameter file; `et-fleet design` writes one")
    kind = "leader" if name == LEADER else "follower"
    return Program(
        package=f"et_{kind}",
        executable=f"{kind}_node",
        module=f"et_{kind}.node",
        name=name,
        params_file=params_file,
    )


def robots(design: "Design", params_file: Path, processes: bool) -> list[Program]:
    """The nodes of a whole simulated fleet: in one process, or in one each."""
    from et_sim.radio import has_link_faults
    from et_sim.wiring import radio_topic

    faulty = has_link_faults(design.scenario)
    remappings = {
        each.name: [
            (f"{each.name}:{broadcast_topic(sender)}", radio_topic(sender, each.name))
            for sender in (each.neighbours if faulty else ())
        ]
        for each in design.fleet.robots
    }
    if processes:
        return [
            replace(robot(name, params_file), remappings=own) for name, own in remappings.items()
        ]
    host = Program(
        package="et_bringup",
        executable="robots",
        module="et_bringup.host",
        params_file=params_file,
        remappings=[rule for own in remappings.values() for rule in own],
        arguments=design.fleet.names,
    )
    return [host]


def plant(
    scenario: Path, params_file: Path, simulator: str, realtime: bool, result: str
) -> Program:
    """The plant node as a process of its own. It exits at the end of the run."""
    parameters = {
        "scenario": str(scenario),
        "params_file": str(params_file),
        "simulator": simulator,
        "realtime": realtime,
    }
    return Program(
        package="et_sim",
        executable="plant_node",
        module="et_sim.plant_node",
        name="plant",
        parameters={**parameters, "result": result} if result else parameters,
    )


def design_for(simulator: str, scenario_file: Path, lockstep: bool = True) -> "Design":
    """Design a scenario with its robots wired to a simulator."""
    from et_design.designer import design
    from et_design.scenario import load_scenario
    from et_sim.wiring import wired_for

    return design(wired_for(simulator, load_scenario(scenario_file), lockstep))
