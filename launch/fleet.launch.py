"""A whole simulated fleet: design, the robots' nodes and the plant. It ends with the run."""

from launch import Action, LaunchDescription

from et_bringup import plan
from et_bringup.launching import (
    action,
    describe,
    flag,
    given_path,
    scratch_folder,
    start_handed_over,
)
from et_bringup.resources import examples_dir
from et_core.errors import InputError

ARGUMENTS = {
    "scenario": (str(examples_dir() / "demo.yaml"), "The scenario file."),
    "params_file": ("", "A file that `et-fleet design` wrote, to run instead of a new design."),
    "simulator": ("builtin", "builtin, gazebo or gazebo-classic."),
    "gui": ("false", "Open Gazebo's window."),
    "processes": ("false", "Give each robot a process of its own."),
    "realtime": ("true", "Go no faster than the wall clock."),
    "lockstep": ("true", "Wait for slow nodes. With false the plant runs on wall time."),
    "result": ("", "A JSON file for the figures of the run."),
    "shutdown": ("true", "End the whole launch with the run."),
}


def start(values: dict[str, str]) -> list[Action]:
    if flag(values, "respawn") and (flag(values, "lockstep") or not flag(values, "processes")):
        raise InputError("respawn needs processes:=true and lockstep:=false")
    files = ["scenario", *(name for name in ("params_file", "result") if values[name])]
    options = [f"--{name}={given_path(values, name)}" for name in files]
    switches = ("processes", "realtime", "lockstep", "gui")
    options += [f"--{name}" for name in switches if flag(values, name)]
    folder, remove_folder = scratch_folder()
    fleet = plan.simulated_fleet([*options, f"--simulator={values['simulator']}"], folder)
    once = {**values, "respawn": "false"}
    plant = action(fleet, once, ends_launch=flag(values, "shutdown"))
    # In lock step the run cannot go on without any one robot.
    robots = start_handed_over(plant, folder, values, essential=flag(values, "lockstep"))
    return [remove_folder, robots, plant]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, start)
