"""The processes to start, as plain values that `et-fleet run` and the launch files share."""

import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from et_core.checks import is_ros_name
from et_core.config import LEADER
from et_core.errors import InputError
from et_core.interface import broadcast_topic

if TYPE_CHECKING:
    from et_design.result import Design

PLANT = "plant"
_HANDED_OVER = "programs.json"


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
            "`et-fleet design -o` makes a parameter file from it"
        )
    if name not in (names := _names_in(params_file)) and names:
        raise InputError(f"{params_file} has no robot {name!r}, only {', '.join(names)}")
    return _robot(name, params_file)


def _names_in(params_file: Path) -> list[str]:
    """Return the robots' names in a parameter file. The node reports any other fault in it."""

    def walk(value: Any) -> Iterator[str]:
        for key, inner in value.items() if isinstance(value, dict) else ():
            yield from [inner] if key == "name" and isinstance(inner, str) else walk(inner)

    try:
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        return list(walk(yaml.load(params_file.read_bytes(), loader)))
    except (yaml.YAMLError, RecursionError):
        return []


def drivers_under(namespace: str, name: str, params_file: Path) -> list[str]:
    """Remap a robot's sensor and command from under its name to under its drivers' namespace."""
    from et_scenario.parameter_file import read_parameters

    interface = read_parameters(params_file)[name].interface
    topics = (interface.sensor_topic(name), interface.command_topic(name))
    relative = [topic for topic in topics if not topic.startswith("/")]
    rules = [f"{topic}:={namespace}{topic.removeprefix(name)}" for topic in relative]
    return [argument for rule in rules for argument in ("-r", rule)]


def robots(design: "Design", params_file: Path, processes: bool) -> list[Program]:
    """The robots' nodes of a simulated fleet: in one process, or in one each."""
    remaps = _through_radio(design)
    if processes:
        return [_robot(name, params_file, remaps.get(name, ())) for name in design.fleet.names]
    rules = [argument for own in remaps.values() for argument in own]
    return [_host(design.fleet.names, ["--params-file", str(params_file), *rules])]


def simulated_fleet(arguments: Sequence[str], folder: Path) -> Program:
    """The process that designs a fleet and plays its plant. It keeps its files in `folder`."""
    return Program(
        package="et_bringup",
        executable="launched_fleet",
        module="et_bringup.launched_fleet",
        nodes=(),
        arguments=[*arguments, f"--folder={folder}"],
    )


def hand_over(programs: Sequence[Program], folder: Path) -> None:
    """Write the programs that the launch must start to a file in `folder`, atomically."""
    (draft := folder / "draft.json").write_text(json.dumps([asdict(each) for each in programs]))
    draft.replace(folder / _HANDED_OVER)


def take_over(folder: Path) -> list[Program]:
    """Return what was handed over and has not been taken yet."""
    if not (file := folder / _HANDED_OVER).exists():
        return []
    programs = [Program(**each) for each in json.loads(file.read_text())]
    file.unlink()
    return programs


def design_for(
    simulator: str, scenario_file: Path, lockstep: bool = True, params_file: Path | None = None
) -> "Design":
    """Design a scenario, or take its `params_file`, with the robots wired to a simulator."""
    from et_design.parameter_file import load_design
    from et_scenario import load_scenario
    from et_sim.wiring import wired_for

    scenario = load_scenario(scenario_file)
    if params_file:
        stored = load_design(scenario, params_file)
        return replace(stored, scenario=wired_for(simulator, stored.scenario, lockstep))
    from et_design.designer import design

    return design(wired_for(simulator, scenario, lockstep))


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
    """If the scenario has link faults, remap the followers to the plant node's simulated radio."""
    from et_sim.radio import has_link_faults
    from et_sim.wiring import radio_topic

    if not has_link_faults(design.scenario):
        return {}
    return {
        each.name: [
            argument
            for sender in each.neighbours
            for argument in (
                "-r",
                f"{each.name}:{broadcast_topic(sender)}:={radio_topic(sender, each.name)}",
            )
        ]
        for each in design.fleet.followers
    }
