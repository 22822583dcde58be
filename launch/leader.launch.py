"""The leader: what to start on the leading robot. It only observes that robot."""

from launch import Action, LaunchDescription

from et_bringup.launching import describe, robot_action
from et_core.config import LEADER

ARGUMENTS = {"params_file": ("", "The file that `et-fleet design` wrote.")}


def start(values: dict[str, str]) -> list[Action]:
    return [robot_action(LEADER, values)]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, start)
