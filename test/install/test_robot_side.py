"""What a robot, or a laptop with no ROS, must do without the libraries that it lacks."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from et_bringup import plan, tied
from et_core.errors import InputError
from support.manual import ROOT
from support.processes import wait_until

STORED = ROOT / "test/compatibility/d625cf9/pendulums"
DESIGN_LIBRARIES = ("cvxpy", "jinja2", "jsonschema", "matplotlib", "mcap", "networkx", "scipy")


def without(modules, code):
    hide = f"import sys; sys.modules.update(dict.fromkeys({modules!r}))\n"
    command = [sys.executable, "-c", hide + code]
    return subprocess.run(command, capture_output=True, text=True, cwd=STORED, timeout=120)


def command(*words):
    return f"from et_fleet.cli import main; sys.exit(main({words!r}))"


def test_a_robots_launch_is_planned_with_no_design_library():
    code = (
        "from pathlib import Path; from et_bringup import plan; file = Path('parameters.yaml')\n"
        "print(plan.robot('bo', file).label, *plan.drivers_under('/tb3', 'bo', file))"
    )
    done = without(DESIGN_LIBRARIES, code)
    assert done.stdout.startswith("bo -r bo/joint_states:=/tb3/joint_states"), done.stderr


def test_a_wrong_name_lists_the_right_ones():
    with pytest.raises(InputError, match="no robot 'eve', only leader, ada, bo"):
        plan.robot("eve", STORED / "parameters.yaml")


def test_a_command_that_needs_a_design_library_names_it():
    done = without(DESIGN_LIBRARIES, command("simulate", "scenario.yaml"))
    assert done.returncode == 2 and "needs the Python module" in done.stderr


def test_run_says_that_ros_is_missing_before_it_designs():
    done = without(("rclpy", "et_design.designer"), command("run", "scenario.yaml"))
    assert done.returncode == 2 and "this command needs ROS 2" in done.stderr


def test_a_tied_process_ends_with_its_parent(processes):
    parent = processes.start(
        ["sh", "-c", '"$0" -IS "$1" $$ sleep 600; :', sys.executable, tied.__file__]
    )
    (child,) = wait_until(lambda: [p for p in parent.descendants() if p.name() == "sleep"])
    os.kill(parent.pid, signal.SIGKILL)

    def ended():
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert wait_until(ended, "the end of the child")
