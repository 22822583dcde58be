"""The three files that run a design in modern Gazebo."""

import math
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import yaml

from et_core.config import LEADER
from et_core.errors import InputError
from et_design.parameter_file import dump_parameters
from et_design.result import Design
from et_scenario.files import atomic_write, check_writable
from et_scenario.model import Scenario, World
from et_sim.gazebo.rigs import rig_for
from et_sim.gazebo.wiring import bridge_config, for_gazebo
from et_sim.gazebo.world import world_sdf
from et_sim.made_leaders import driven_at_random

_SIMULATED_TIME = "\n/**:\n  ros__parameters:\n    use_sim_time: true\n"


class WorldFiles(NamedTuple):
    world: Path
    bridge: Path
    parameters: Path

    @classmethod
    def inside(cls, folder: Path) -> "WorldFiles":
        return cls(folder / "world.sdf", folder / "bridge.yaml", folder / "parameters.yaml")


def write_world_files(design: Design, folder: Path, real_time_factor: float = 1.0) -> WorldFiles:
    """Write the files for a design of a scenario that has been through `for_gazebo`.

    They belong together, so none is replaced until all are written.
    """
    if not 0 < real_time_factor < math.inf:
        raise InputError(f"the real-time factor must be above 0, not {real_time_factor}")
    texts = (
        world_sdf(design.scenario, design.fleet.shared.period, real_time_factor),
        yaml.safe_dump(bridge_config(design.scenario), sort_keys=False),
        dump_parameters(design) + _SIMULATED_TIME,
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    files = WorldFiles.inside(folder)
    for path in files:
        check_writable(path)
    with ExitStack() as stack:
        for path, text in zip(files, texts, strict=True):
            file = stack.enter_context(atomic_write(path))
            file.write(text)
            file.flush()
    return files


def left_out(scenario: Scenario) -> list[str]:
    """Return a sentence for each part of the scenario that the files cannot express."""
    simulation, world = scenario.simulation, scenario.world
    faults = [name for name, default in vars(World()).items() if getattr(world, name) != default]
    faults = [name for name in faults if name != "wind" and not name.startswith("leader_max")]
    notes = rig_for(scenario).left_out()
    topic = for_gazebo(scenario).interfaces[LEADER].command_topic(LEADER)
    for key in ("leader_input", "leader_trace"):
        if getattr(simulation, key) is not None:
            notes.append(f"simulation.{key} is left out: drive the leader on {topic}")
    if driven_at_random(scenario):
        notes.append(f"the leader's random driver is left out: drive the leader on {topic}")
    if faults:
        notes.append(f"the world's faults are left out: {', '.join(faults)}")
    return notes
