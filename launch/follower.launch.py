"""One follower: what to start on each following robot."""

from launch import Action, LaunchDescription

from et_bringup import plan
from et_bringup.launching import action, describe, given_path
from et_core.config import LEADER
from et_core.errors import InputError

ARGUMENTS = {
    "name": ("follower_1", "This robot's name in the scenario."),
    "params_file": ("", "The file that `et-fleet design` wrote."),
}


def start(values: dict[str, str]) -> list[Action]:
    if values["name"] == LEADER:
        raise InputError("this robot is the leader: start leader.launch.py for it")
    return [action(plan.robot(values["name"], given_path(values, "params_file")), values)]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, start)
