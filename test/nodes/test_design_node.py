"""The design node, as a process on real rclpy."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
import yaml

from et_bringup.domain import private_domain
from et_design.designer import design
from et_design.parameter_file import dump_parameters
from et_scenario import load_scenario
from support.scenario_samples import FULL, varied

pytestmark = pytest.mark.ros


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.yaml").write_text(yaml.safe_dump(varied(goal=None, controller=FULL)))
    (tmp_path / "bad.yaml").write_text(yaml.safe_dump(varied(graph={"pinned": ["cy"]})))
    (tmp_path / "out.yaml").write_text("old")
    with private_domain():
        yield


def start(*parameters):
    command = [sys.executable, "-m", "et_design.design_node", "--ros-args"]
    command += [word for parameter in parameters for word in ("-p", parameter)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def finish(process):
    try:
        log = process.communicate(timeout=60)[0]
    finally:
        process.kill()
    assert "Traceback" not in log
    return process.returncode, log


@pytest.mark.slow
def test_it_writes_the_parameter_file(tmp_path):
    code, log = finish(start("scenario:=good.yaml", "output:=out.yaml"))
    assert code == 0
    assert "4 robots" in log
    wanted = dump_parameters(design(load_scenario("good.yaml")))
    assert (tmp_path / "out.yaml").read_text(encoding="utf-8") == wanted


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ("scenario:=bad.yaml output:=out.yaml", "no pinned follower reaches ada, bo"),
        ("scenario:=3 output:=out.yaml", "-p scenario:=FILE.yaml"),
        ("scenario:=good.yaml", "-p output:=FILE.yaml"),
        ("scenario:=good.yaml output:=good.yaml", "the scenario itself"),
        ("scenario", "bad ROS arguments"),
    ],
)
def test_a_wrong_input_exits_2_and_changes_no_file(tmp_path, parameters, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    code, log = finish(start(*parameters.split()))
    assert code == 2
    assert cause in log
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly(tmp_path, number):
    os.mkfifo("slow.yaml")
    process = start("scenario:=slow.yaml", "output:=out.yaml")
    while process.poll() is None:
        try:  # This succeeds once the node is reading.
            pipe = os.open("slow.yaml", os.O_WRONLY | os.O_NONBLOCK)
        except OSError:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.02)
        else:
            process.send_signal(number)
            os.close(pipe)
            break
    code, log = finish(process)
    assert (code, "interrupted" in log) == (1, True)
    assert (tmp_path / "out.yaml").read_text() == "old"
