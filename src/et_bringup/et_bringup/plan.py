"""What to start, as plain values. `et-fleet run` and the launch files both start just this."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from et_core.checks import is_ros_name
from et_core.config import LEADER
from et_core.errors import InputError
from et_core.interface import broadcast_topic

if TYPE_CHECKING:
    from et_design.result import Design

PLANT = "plant"


@dataclass(frozen=True, kw_only=True)
class Program:
    """One process."""

    package: str
    executable: str
    module: str
    #: The nodes in it.
    nodes: Sequence[str]
    arguments: Sequence[str] = ()
    ros_arguments: Sequence[str] = ()

    @property
    def label(self) -> str:
        return self.nodes[0] if len(self.nodes) == 1 else "the fleet"

    def command(self, *more_ros_arguments: str) -> list[str]:
        """Return a command line that needs no ament index, as a pip install has none."""
        ros = ["--ros-args", *self.ros_arguments, *more_ros_arguments]
        return [sys.executable, "-m", self.module, *self.arguments, *ros]


def robot(name: str, params_file: Path) -> Program:
    """The one process that runs on a robot, the leader or a follower."""
    if not is_ros_name(name):
        raise InputError(f"{name!r} is not a ROS name: use letters, digits and underscores")
    if not params_file.is_file():
        raise InputError(f"{params_file}: no such parameter file; `et-fleet design` writes one")
    if b"ros__parameters" not in params_file.read_bytes():
        raise InputError(
            f"{params_file} is not a parameter file. If it is a scenario, "
            "`et-fleet design -o` makes one from it"
        )
    return _robot(name, params_file)


def robots(design: "Design", params_file: Path, processes: bool) -> list[Program]:
    """The robots' nodes of a simulated fleet: in one process, or in one each."""
    remaps = _through_radio(design)
    if processes:
        return [_robot(name, params_file, remaps.get(name, ())) for name in design.fleet.names]
    rules = [word for own in remaps.values() for word in own]
    return [_host(design.fleet.names, ["--params-file", str(params_file), *rules])]


def with_plant(
    programs: list[Program], parameters: Mapping[str, Any], folder: Path
) -> list[Program]:
    """Add the plant node, last. The fleet's run is over when that last program exits.

    Robots that share a process share it with the plant too, which halves the CPU time. The
    plant's parameters go in a file in `folder`.
    """
    section = {f"/**/{PLANT}": {"ros__parameters": dict(parameters)}}
    (file := folder / "plant.yaml").write_text(json.dumps(section, ensure_ascii=False), "utf-8")
    settings = ["--params-file", str(file)]
    if len(programs) == 1:
        return [_host([*programs[0].nodes, PLANT], [*programs[0].ros_arguments, *settings])]
    plant = Program(
        package="et_sim",
        executable="plant_node",
        module="et_sim.plant_node",
        nodes=[PLANT],
        ros_arguments=settings,
    )
    return [*programs, plant]


def design_for(simulator: str, scenario_file: Path, lockstep: bool = True) -> "Design":
    """Design a scenario with its robots wired to a simulator."""
    from et_design.designer import design
    from et_scenario import load_scenario
    from et_sim.wiring import wired_for

    return design(wired_for(simulator, load_scenario(scenario_file), lockstep))


def _robot(name: str, params_file: Path, remaps: Sequence[str] = ()) -> Program:
    kind = "leader" if name == LEADER else "follower"
    return Program(
        package=f"et_{kind}",
        executable=f"{kind}_node",
        module=f"et_{kind}.node",
        nodes=[name],
        ros_arguments=["-r", f"__node:={name}", "--params-file", str(params_file), *remaps],
    )


def _host(nodes: Sequence[str], ros_arguments: Sequence[str]) -> Program:
    return Program(
        package="et_bringup",
        executable="robots",
        module="et_bringup.host",
        nodes=nodes,
        arguments=nodes,
        ros_arguments=ros_arguments,
    )


def _through_radio(design: "Design") -> dict[str, list[str]]:
    """Where the scenario has link faults, remap each follower to the plant node's repeats."""
    from et_sim.radio import has_link_faults
    from et_sim.wiring import radio_topic

    if not has_link_faults(design.scenario):
        return {}
    return {
        each.name: [
            word
            for sender in each.neighbours
            for word in (
                "-r",
                f"{each.name}:{broadcast_topic(sender)}:={radio_topic(sender, each.name)}",
            )
        ]
        for each in design.fleet.followers
    }
