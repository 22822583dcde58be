"""The leader: what to start on the leading robot. It only observes that robot."""

from launch import Action, LaunchDescription

from et_bringup import plan
from et_bringup.launching import action, describe, given_path
from et_core.config import LEADER

ARGUMENTS = {"params_file": ("", "The file that `et-fleet design` wrote.")}


def start(values: dict[str, str]) -> list[Action]:
    return [action(plan.robot(LEADER, given_path(values, "params_file")), values)]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, start)
