"""The built wheel, in a new environment outside the checkout, as a user meets it."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import yaml

from support.manual import ROOT, blocks, follow

BUILDING = "Building the ROS messages"
# What would lend the new environment another ROS, or the checkout.
INHERITED = ("PYTHON", "AMENT_", "CMAKE_", "COLCON_", "LD_LIBRARY_PATH", "_ROS_WHEELS")

pytestmark = pytest.mark.install


class Environment:
    """A new virtual environment, which is not activated."""

    def __init__(self, folder):
        self.folder = folder
        self.prefix = folder / "venv"
        self.variables = {k: v for k, v in os.environ.items() if not k.startswith(INHERITED)}
        subprocess.run([sys.executable, "-m", "venv", self.prefix], check=True)

    def start(self, program, *arguments):
        return subprocess.Popen(
            [self.prefix / "bin" / program, *arguments],
            cwd=self.folder,
            env=self.variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, *command, status=0):
        return finish(self.start(*command), status)


def finish(process, status=0):
    try:
        output, errors = process.communicate(timeout=900)
    finally:
        process.kill()
    assert process.returncode == status, errors
    assert "Traceback" not in errors
    return output, errors


def test_the_wheel_plain_and_then_with_ros(tmp_path):
    """One test, since each step builds on the install before it."""
    user = Environment(tmp_path)
    user.run("pip", "wheel", "--no-deps", ROOT)
    (wheel,) = tmp_path.glob("et_fleet-*.whl")

    user.run("pip", "install", "--no-compile", wheel)
    write_small_scenario(user)
    simulate_works_and_run_says_what_to_install(user)

    user.run("pip", "install", "--no-compile", f"{wheel}[ros]")
    two_first_uses_build_the_messages_once(user)
    a_changed_message_starts_a_build_that_ctrl_c_ends_cleanly(user)
    a_fleet_runs_to_its_end(user)
    the_readme_works_for_pip(user)

    user.run("pip", "uninstall", "--yes", "cvxpy", "scipy", "matplotlib", "networkx")
    user.run("python", "-c", "import et_follower.node, et_leader.node")


def write_small_scenario(user):
    where = "from et_bringup.resources import examples_dir; print(examples_dir())"
    examples = Path(user.run("python", "-c", where)[0].strip())
    assert user.prefix.resolve() in examples.parents
    scenario = yaml.safe_load((examples / "minimal.yaml").read_text(encoding="utf-8"))
    scenario["graph"] = {"followers": 3, "edges": "path", "pinned": [1]}
    (user.folder / "small.yaml").write_text(yaml.safe_dump(scenario))


def assert_tracks(user, command):
    output, errors = user.run("et-fleet", command, "small.yaml", "--json", "--report", "r.html")
    goal = yaml.safe_load((user.folder / "small.yaml").read_text())["goal"]["tracking_error"]
    assert json.loads(output)["final_error"] <= float(goal)
    assert "</html>" in (user.folder / "r.html").read_text(encoding="utf-8")
    (user.folder / "r.html").unlink()
    return errors


def simulate_works_and_run_says_what_to_install(user):
    assert_tracks(user, "simulate")
    user.run("python", "-c", "from et_fleet import simulate")
    assert "et-fleet[ros]" in user.run("et-fleet", "run", "small.yaml", status=2)[1]


def two_first_uses_build_the_messages_once(user):
    use = (
        "import subprocess, sys; from et_bringup.ros_setup import ensure_ros; ensure_ros();"
        "load = 'from et_msgs.msg import State; State.__import_type_support__()';"
        "exec(load); subprocess.run([sys.executable, '-c', load], check=True)"
    )
    both = [user.start("python", "-c", use) for _ in range(2)]
    assert sum(finish(process)[1].count(BUILDING) for process in both) == 1


def a_changed_message_starts_a_build_that_ctrl_c_ends_cleanly(user):
    message = user.prefix / "share/et_bringup/et_msgs/msg/State.msg"
    original = message.read_text(encoding="utf-8")
    message.write_text(original + "bool added\n", encoding="utf-8")
    process = user.start("et-fleet", "run", "small.yaml")
    assert any(BUILDING in line for line in process.stderr)
    while not (builders := psutil.Process(process.pid).children(recursive=True)):
        assert process.poll() is None
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert psutil.wait_procs(builders, timeout=30)[1] == []
    message.write_text(original, encoding="utf-8")


def a_fleet_runs_to_its_end(user):
    assert BUILDING not in assert_tracks(user, "run")


def the_readme_works_for_pip(user):
    (user.folder / "et-fleet").symlink_to(ROOT)
    (commands,) = (each for each in blocks("docs/install.md") if each.text.startswith("pip "))
    follow(commands, user.folder, user.variables, user.prefix / "bin/python")
    assert (user.folder / "fleet.html").exists()
