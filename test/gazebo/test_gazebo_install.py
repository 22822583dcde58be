"""Finding and installing modern Gazebo. Here its bindings and its installer are made up."""

import os
import signal
import sys

import pytest
from gazebo_support import DEMO, alive, pendulums

from et_core.errors import InputError, RunError
from et_scenario import parse_scenario
from et_sim.gazebo import choice
from et_sim.gazebo.modern import installation
from et_sim.gazebo.modern.installation import COMPLETE, PYTHON_VARIABLE, private_folder
from et_sim.simulators import find_simulator
from support.processes import ET_FLEET, et_fleet, wait_until
from support.scenarios import example

HARMONIC = {"math7.py": "", "sim8.py": ""}
JETTY = {"math.py": "", "sim.py": "", "transport.py": "Node = 1", "msgs/twist_pb2.py": "Twist = 1"}
WHEELED = parse_scenario(example("formation"))


def script(file, text):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"#!/bin/sh\n{text}\n")
    file.chmod(0o755)
    return file


def python_with(modules, folder):
    for name, text in modules.items():
        script(folder / "lib/gz" / name, text)
    return script(folder / "bin/python3", f'PYTHONPATH={folder}/lib exec {sys.executable} -S "$@"')


@pytest.fixture(autouse=True)
def no_gazebo(cache, path, monkeypatch):
    monkeypatch.delenv(PYTHON_VARIABLE, raising=False)
    installation._probe.cache_clear()
    if list(installation.installations()):
        pytest.skip("this machine's own Python has Gazebo")


@pytest.fixture
def installer(path, tmp_path):
    """Returns a function that makes a micromamba, which notes its arguments and then ends so."""
    python = python_with(JETTY, tmp_path / "jetty")
    make = f'/bin/mkdir -p "$5/bin" "$CONDA_PKGS_DIRS"; /bin/cp {python} "$5/bin"'
    note = f'echo "$@" >>{tmp_path}/calls'
    return lambda ending="": script(path / "micromamba", "\n".join([make, note, ending]))


@pytest.mark.slow
@pytest.mark.ros
def test_with_no_gazebo_and_no_way_to_get_one_it_says_what_to_install(cache):
    python_with(JETTY, private_folder())  # Half a copy: it is not marked as complete.
    for command in (["run", DEMO, "--simulator", "gazebo", "--json"], ["gazebo", "install"]):
        result = et_fleet(*command)
        assert (result.returncode, result.stdout) == (2, "")
        assert "Install micromamba" in result.stderr and "python3-gz-sim8" in result.stderr
        assert "Traceback" not in result.stderr


def test_the_users_own_comes_first_unless_it_cannot_drive_wheels(tmp_path, monkeypatch):
    own = python_with(HARMONIC, tmp_path / "own")
    monkeypatch.setenv("PATH", str(own.parent))
    with pytest.raises(InputError, match=r"gz-sim 8, in .*no bindings of gz-transport"):
        find_simulator("gazebo", WHEELED)
    private = python_with(JETTY, private_folder())
    (private_folder() / COMPLETE).touch()
    assert find_simulator("gazebo", pendulums()).program == own
    assert find_simulator("gazebo", WHEELED).program == private
    monkeypatch.setenv(PYTHON_VARIABLE, str(private))
    assert find_simulator("gazebo", pendulums()).program == private


def test_a_named_python_that_cannot_load_gazebo_is_not_passed_over(tmp_path, monkeypatch):
    broken = {**JETTY, "sim.py": "raise ImportError('libgz-sim is lost')"}
    monkeypatch.setenv(PYTHON_VARIABLE, str(python_with(broken, tmp_path / "own")))
    with pytest.raises(InputError, match="cannot load Gazebo: libgz-sim is lost"):
        find_simulator("gazebo", pendulums())


def test_classic_plays_only_where_there_is_no_modern_one(path, tmp_path, monkeypatch):
    server = script(path / "gzserver", "")
    assert choice.find_gazebo().program == server
    with pytest.raises(InputError, match="mobile robots need modern Gazebo"):
        choice.find_gazebo(WHEELED)
    monkeypatch.setenv(PYTHON_VARIABLE, str(python := python_with(JETTY, tmp_path / "own")))
    assert choice.find_gazebo().program == python
    assert choice.find_gazebo(classic=True).program == server


@pytest.mark.parametrize(
    ("simulator", "cause"),
    [
        ("builtin", "only Gazebo has a window"),
        ("gazebo-classic", "needs modern"),
        ("gazebo", "DISPLAY"),
    ],
)
def test_a_window_that_cannot_open_is_refused(simulator, cause, tmp_path, monkeypatch):
    monkeypatch.setenv(PYTHON_VARIABLE, str(python_with(JETTY, tmp_path / "own")))
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(InputError, match=cause):
        find_simulator(simulator, pendulums(), gui=True)


def test_a_failed_install_leaves_nothing_and_a_good_one_is_done_once(installer, cache, tmp_path):
    installer("echo no route; exit 1")
    with pytest.raises(RunError, match="micromamba could not install Gazebo:\nno route"):
        choice.install(print)
    assert [entry.name for entry in cache.iterdir()] == ["conda.lock"]
    installer()
    said = []
    assert choice.install(said.append).program == choice.install(said.append).program
    (announcement,) = said
    assert "3.2 GB" in announcement
    _, call = (tmp_path / "calls").read_text().splitlines()
    assert "--override-channels --channel conda-forge gz-sim=10.1.0" in call
    assert {entry.name for entry in cache.iterdir()} == {"conda.lock", private_folder().name}


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=["interrupted", "killed"])
def test_an_interrupted_install_is_never_used_and_the_next_mends_it(
    ending, installer, processes, tmp_path
):
    installer('echo >"$5/half"; exec /bin/sleep 600')
    install = processes.start([*ET_FLEET, "gazebo", "install"])
    wait_until((private_folder() / "half").exists, "the installer")
    family = install.descendants()
    os.killpg(install.pid, ending)
    assert install.wait(60) != 0 and "Traceback" not in install.log
    wait_until(lambda: not any(map(alive, family)), "the installer to end")
    assert not list(installation.installations())
    installer()
    assert choice.install(print).program == private_folder() / "bin/python3"
    assert not (private_folder() / "half").exists()
