"""One follower: what to start on each following robot."""

from launch import Action, LaunchDescription

from et_bringup.launching import describe, robot_action
from et_core.config import LEADER
from et_core.errors import InputError

ARGUMENTS = {
    "name": ("follower_1", "This robot's name in the scenario."),
    "params_file": ("", "The file that `et-fleet design` wrote."),
}


def start(values: dict[str, str]) -> list[Action]:
    if values["name"] == LEADER:
        raise InputError("this robot is the leader: start leader.launch.py for it")
    return [robot_action(values["name"], values)]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, start)
