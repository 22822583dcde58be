"""A whole simulated fleet: design, the robots' nodes and the plant. It ends with the run."""

from launch import Action, LaunchDescription
from launch.actions import LogInfo

from et_bringup import plan
from et_bringup.launching import action, describe, flag, given_path, scratch_folder
from et_bringup.resources import examples_dir
from et_design.parameter_file import write_parameters

ARGUMENTS = {
    "scenario": (str(examples_dir() / "demo.yaml"), "The scenario file."),
    "simulator": ("builtin", "builtin, or gazebo for Gazebo Classic."),
    "processes": ("false", "Give each robot a process of its own."),
    "realtime": ("false", "Go no faster than the wall clock."),
    "lockstep": ("true", "Wait for slow nodes. With false the plant runs on wall time."),
    "result": ("", "A JSON file for the figures of the run."),
}


def start(values: dict[str, str]) -> list[Action]:
    scenario = given_path(values, "scenario")
    design = plan.design_for(values["simulator"], scenario, flag(values, "lockstep"))
    folder, remove_folder = scratch_folder()
    write_parameters(design, params_file := folder / "params.yaml")
    plant = {
        "scenario": str(scenario),
        "params_file": str(params_file),
        "simulator": values["simulator"],
        "realtime": flag(values, "realtime"),
        "result": values["result"],
    }
    robots = plan.robots(design, params_file, flag(values, "processes"))
    programs = plan.with_plant(robots, plant, folder)
    # In lock step the run cannot go on without any one of them.
    essential = programs if flag(values, "lockstep") else programs[-1:]
    return [
        remove_folder,
        *(LogInfo(msg=f"warning: {warning}") for warning in design.warnings),
        *(action(program, values, ends_launch=program in essential) for program in programs),
    ]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, start)
