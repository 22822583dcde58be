"""The tutorial, block by block."""

import re
import shutil

import pytest

from support.manual import blocks, follow

pytestmark = [pytest.mark.ros, pytest.mark.slow]

STEPS = blocks("docs/tutorial.md")
NEEDS_ROS2 = [step for step in STEPS if "ros2 " in step.text]


def test_from_a_and_b_to_a_fleet_that_meets_its_goal(tmp_path):
    printed = "".join(follow(step, tmp_path) for step in STEPS if step not in NEEDS_ROS2)
    errors = re.findall(r"^final error +(\S+)", printed, re.M)
    assert len(errors) == 3 and max(map(float, errors)) < 0.01
    assert "warning" not in printed
    assert {"carts.html", "carts.mcap"} <= {file.name for file in tmp_path.iterdir()}


@pytest.mark.skipif(not shutil.which("ros2"), reason="needs `ros2 launch`")
def test_one_launch_a_robot(tmp_path):
    from ament_index_python import get_packages_with_prefixes

    if "et_bringup" not in get_packages_with_prefixes():
        pytest.skip("needs a colcon install of et_bringup")
    files = [step for step in STEPS if step.language == "yaml"]
    printed = "".join(follow(step, tmp_path) for step in files + NEEDS_ROS2)
    assert "All 4 robots are tracking." in printed
