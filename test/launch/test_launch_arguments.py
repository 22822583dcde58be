"""A wrong launch argument is named, and the launch fails."""

import pytest
from launch_support import included

# isort: split
from launch import LaunchContext, LaunchDescription, LaunchService
from launch.actions import DeclareLaunchArgument

from support.manual import ROOT

PARAMETERS = str(ROOT / "test/scenario/stored/parameters-1.yaml")


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("leader", {}, "params_file:=FILE"),
        ("follower", {"params_file": "absent.yaml"}, "no such parameter file"),
        ("follower", {"params_file": __file__, "name": "my robot"}, "not a ROS name"),
        ("follower", {"params_file": PARAMETERS, "name": "leader"}, "leader.launch.py"),
        ("leader", {"params_file": PARAMETERS, "namespace": "a b"}, "not a ROS namespace"),
        ("leader", {"params_file": __file__}, "is not a parameter file"),
        ("fleet", {"result": "absent/result.json"}, "has failed, with exit code 2"),
        ("fleet", {"scenario": "absent.yaml"}, "has failed, with exit code 2"),
        ("fleet", {"params_file": PARAMETERS}, "has failed, with exit code 2"),
        ("fleet", {"respawn": "true"}, "respawn needs processes:=true"),
        ("fleet", {"lockstep": "perhaps"}, "lockstep must be true or false"),
        ("view", {"scenario": "absent.yaml"}, "has failed, with exit code 2"),
    ],
)
def test_a_wrong_argument_is_named(caplog, name, arguments, cause):
    import launch.logging

    logger = launch.logging.get_logger("launch")
    logger.addHandler(caplog.handler)
    service = LaunchService()
    service.include_launch_description(LaunchDescription([included(name, **arguments)]))
    try:
        assert service.run() != 0
    finally:
        logger.removeHandler(caplog.handler)
    assert any(cause in record.message for record in caplog.records if record.levelname == "ERROR")


@pytest.mark.parametrize("name", ["fleet", "follower", "leader", "gazebo", "view"])
def test_every_argument_has_a_default_and_a_description(name):
    description = included(name).launch_description_source.get_launch_description(LaunchContext())
    arguments = [each for each in description.entities if isinstance(each, DeclareLaunchArgument)]
    assert {"namespace", "log_level"} <= {argument.name for argument in arguments}
    for argument in arguments:
        assert argument.default_value is not None and "no description" not in argument.description
