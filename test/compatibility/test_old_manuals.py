"""What the manuals of earlier releases told their readers to do still works."""

import json
import pkgutil
import re
import runpy
import shutil
import subprocess
import sys
from operator import attrgetter
from pathlib import Path

import pytest
import setuptools
import yaml
from releases import HERE, RELEASES, code, label, promised, shell_lines

import et_fleet
from et_core.laws import LAWS
from et_fleet.cli import main, make_parser
from et_scenario import parse_scenario
from support import processes
from support.manual import ROOT
from support.scenarios import changed, localised, written

ET_FLEET_LINES = [words[1:] for words in shell_lines() if words[0] == "et-fleet"]
PENDULUMS, CONVOY = HERE / "d625cf9/pendulums", HERE / "dc2db88/convoy"


def python_block(words, releases=RELEASES):
    (text,) = (text for text in code("python", releases) if words in text)
    return text


def test_their_scenarios_are_read():
    """A block that shows only a few keys is merged into a scenario that it fits."""
    first = yaml.safe_load(code("yaml")[0])
    named = {"graph": {"followers": ["ada", "bo"], "offsets": {1: None}}}
    wheeled = changed(localised(), **named, controller={"max_speed": 1})
    wheeled["graph"]["pinned"] = ["ada", "bo"]
    read = 0
    for text in code("yaml"):
        block = yaml.safe_load(text)
        if "ros__parameters" in text or "leader_trace" in text:  # Not a scenario; see below.
            continue
        base = {} if "plant" in block else first if "more for" in text else wheeled
        assert len(parse_scenario(changed(base, **block)).names) >= 3
        read += 1
    assert read >= 7


def test_their_ways_to_name_a_recorded_leader_are_read(tmp_path):
    shown = [yaml.safe_load(text) for text in code("yaml") if "leader_trace" in text]
    rows = [f"{k * 100},{k / 10},3.6" for k in range(50)]
    (tmp_path / "drive.csv").write_text("\n".join(["t_ms,x,Speed [km/h]", *rows]))
    cars = yaml.safe_load((HERE / "dc2db88/driven/scenario.yaml").read_text("utf-8"))
    del cars["simulation"]
    durations = [
        et_fleet.load_scenario(written(changed(cars, **block), tmp_path)).simulation.duration
        for block in shown
    ]
    assert durations == pytest.approx([4.9, 4.9])


@pytest.mark.slow
def test_the_example_of_the_python_api_runs_and_gives_all_that_was_listed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(python_block("make_scenario"), made := {})
    assert "/**/cy:" in Path("params.yaml").read_text()
    for name in ("design", "trace"):
        assert attrgetter(*promised(name))(made[name])
    assert (
        made["design"].to_json().keys() >= json.loads((CONVOY / "design.json").read_text()).keys()
    )
    assert et_fleet.design(made["scenario"], by_paper=True).delta <= 1e-3


@pytest.mark.parametrize("release", RELEASES, ids=label)
def test_the_example_of_a_new_law_runs(release, monkeypatch):
    monkeypatch.setitem(LAWS, "deadband", None)  # Undone afterwards.
    exec(python_block("class Deadband", [release]), {})
    given = {"law": "deadband", "period": 0.01, "Q": 1, "R": 1, "trigger": {"gamma": 1e-4}}
    graph, short = {"followers": 2, "edges": "path", "pinned": [1]}, {"duration": 2}
    scenario = et_fleet.make_scenario(([[0]], [[1]]), graph, controller=given, simulation=short)
    assert et_fleet.simulate(et_fleet.design(scenario)).figures()["messages_by_reason"]["trigger"]


@pytest.mark.ros
def test_the_example_of_a_new_sensor_and_command_runs_on_real_nodes(tmp_path):
    text = python_block("class Tilt")
    robot = {"sensor": {"type": "tilt", "fields": ["angle", "rate"]}, "command": {"type": "torque"}}
    plain = yaml.safe_load((PENDULUMS / "scenario.yaml").read_text("utf-8"))
    scenario = written(changed(plain, robot=robot), tmp_path)
    text += (
        "from et_core.commands import COMMANDS\n"
        "from et_core.sensors import READERS\n"
        "from et_fleet.cli import main\n"
        "READERS['tilt'], COMMANDS['torque'] = Tilt, Torque\n"
        f"main(['run', {str(scenario)!r}, '--json'])"
    )
    done = subprocess.run([sys.executable, "-c", text], capture_output=True, text=True, timeout=99)
    wanted = json.loads((PENDULUMS / "run.json").read_text("utf-8"))["integral_error"]
    assert json.loads(done.stdout)["integral_error"] == pytest.approx(wanted, rel=1e-5), done.stderr


@pytest.mark.ros
def test_the_example_of_a_launch_test_describes_a_launch(tmp_path):
    pytest.importorskip("launch_testing")
    (tmp_path / "config").mkdir()
    shutil.copy(PENDULUMS / "scenario.yaml", tmp_path / "config/fleet.yaml")
    exec(python_block("SimulatedFleet"), made := {"__file__": str(tmp_path / "test/test_fleet.py")})
    description, given = made["generate_test_description"]()
    assert description.entities and "fleet" in given
    assert all(map(pkgutil.resolve_name, promised("paths_with_launch")))


@pytest.mark.filterwarnings("ignore:.* has moved")
@pytest.mark.parametrize("key", ["paths", pytest.param("paths_with_ros", marks=pytest.mark.ros)])
def test_the_paths_that_they_name_are_there(key):
    assert set(promised("api")) <= set(et_fleet.__all__)
    assert all(pkgutil.resolve_name(path) is not None for path in promised(key))


def test_no_field_of_a_message_has_gone():
    def fields(text):
        return {line for line in text.splitlines() if line and not line.startswith("#")}

    now = [fields(file.read_text("utf-8")) for file in ROOT.glob("src/et_msgs/msg/*.msg")]
    assert len(code("text")) >= 3
    assert all(any(fields(text) <= message for message in now) for text in code("text"))


def test_every_command_and_flag_is_still_taken():
    for words in [*ET_FLEET_LINES, *map(str.split, promised("commands"))]:
        assert make_parser().parse_args(words).command == words[0]


@pytest.mark.slow
@pytest.mark.ros
def test_their_commands_run(tmp_path, monkeypatch):
    """On short scenarios. Those that need Gazebo, a real fleet or a set domain are left out."""
    monkeypatch.chdir(tmp_path)
    for words in (words for words in ET_FLEET_LINES if words[0] == "new"):
        assert main(words) == 0
    assert et_fleet.load_scenario("fleet.yaml") and et_fleet.load_scenario("convoy.yaml")
    Path("examples").mkdir()
    pendulums = yaml.safe_load((PENDULUMS / "scenario.yaml").read_text("utf-8"))
    for name in ("fleet.yaml", "carts.yaml", "convoy.yaml", "examples/demo.yaml"):
        goal = {"tracking_error": 0.1, "proof": "statistical"} if name == "fleet.yaml" else None
        written(changed(pendulums, goal=goal), tmp_path, name)
    for name in ("trial", "BAG"):
        shutil.copy(PENDULUMS / "run.mcap", name)
    wanted = json.loads((PENDULUMS / "run.json").read_text("utf-8"))["integral_error"]
    for words in ET_FLEET_LINES:
        if words[0] == "run" and not {"gazebo", "--gui", "--domain"} & set(words):
            found = processes.et_fleet_json(*words)
            assert found["integral_error"] == pytest.approx(wanted, rel=1e-5)
        elif words[0] not in ("new", "run", "status", "pause", "resume", "gazebo"):
            assert main(words) == 0, words
    files = "fleet.html carts.html carts.mcap convoy.html demo.html trial.html policy.xml"
    assert all(Path(name).stat().st_size for name in [*files.split(), "lab/world.sdf"])


@pytest.mark.slow
@pytest.mark.ros
@pytest.mark.filterwarnings("ignore:.* has moved")
@pytest.mark.parametrize(("package", "executable", "module", "answer"), promised("executables"))
def test_their_executables_start(package, executable, module, answer, monkeypatch):
    declared = {}
    monkeypatch.setattr(setuptools, "setup", declared.update)
    runpy.run_path(str(ROOT / "src" / package / "setup.py"))
    scripts = dict(line.split(" = ") for line in declared["entry_points"]["console_scripts"])
    assert callable(pkgutil.resolve_name(scripts[executable]))
    done = subprocess.run(
        [sys.executable, "-m", module], capture_output=True, text=True, timeout=99
    )
    assert done.returncode == 2 and answer in done.stderr and "Traceback" not in done.stderr


def test_their_launch_files_take_their_arguments():
    launches = [" ".join(words) for words in shell_lines() if "launch" in words]
    assert len(launches) > 5
    for line in launches:
        source = (ROOT / "launch" / re.search(r"\w+\.launch\.py", line)[0]).read_text("utf-8")
        assert all(f'"{name}"' in source for name in re.findall(r"(\w+):=", line)), line
