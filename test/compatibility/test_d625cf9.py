"""What commit d625cf9 wrote still opens, and what its manual told users to do still works."""

import json
import pkgutil
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
import setuptools
import yaml

import et_fleet
from et_core import moved
from et_core.parameters import to_parameters
from et_fleet.cli import main, make_parser
from et_scenario import parse_scenario
from et_scenario.parameter_file import read_parameters
from support import processes
from support.manual import ROOT, blocks, follow

STORED = Path(__file__).with_name("d625cf9")
FIGURES = json.loads((STORED / "run.json").read_text("utf-8"))
BLOCKS = blocks(STORED / "manual.md")
LINES = [
    [word for word in shlex.split(line, comments=True) if word != "&"]
    for block in BLOCKS
    if block.language == "sh"
    for line in block.text.splitlines()
]
COMMANDS = [words[1:] for words in LINES if words[0] == "et-fleet"]
EVERY_FLAG = [
    "new f --example demo --list",
    "design s -o p --output p --policy x --namespace n --json",
    "simulate s --report r --json",
    "run s --simulator gazebo --processes --realtime --namespace n --domain 1 --record m"
    " --report r --json",
    "compare s --report r --json",
    "paper --report r --json",
    "status --params p --namespace n --domain 1 --timeout 1 --json",
    "report m --scenario s --params-file p --namespace n -o r --report r --json",
    "world s -o d --output d --real-time-factor 0.5",
    "gazebo install --mirror u",
]
API = """Design InputError RunError Scenario Trace compare design load_scenario make_scenario
    simulate simulate_many vary write_parameters write_report write_scenario"""
PATHS = """et_core.agent et_core.arrays:row_dots et_core.followers et_core.interface:Sensor
    et_core.laws:LAWS et_core.laws:Law et_core.laws.base:constant et_core.sensors:READERS
    et_core.sensors:Reader et_core.sensors:BadSample et_design.certificate.loop
    et_design.designer:design et_design.scenario.schema et_sim.gazebo.classic et_sim.plants:Plant
    et_sim.plants:PLANTS et_sim.plants:MobilePlant"""
PATHS_WITH_ROS = "et_agent.message_types:MESSAGE_TYPES et_follower.commands:WRITERS"
#: What `ros2 run` started, its `python -m` target, and a word of its answer to no arguments.
EXECUTABLES = [
    ("et_follower", "follower_node", "et_follower.node", "parameter"),
    ("et_leader", "leader_node", "et_leader.node", "parameter"),
    ("et_design", "design_node", "et_design.design_node", "scenario"),
    ("et_sim", "plant_node", "et_sim.plant_node", "scenario"),
    ("et_bringup", "robots", "et_bringup.host", "robots NAME"),
    ("et_bringup", "marker_node", "et_bringup.markers.node", "scenario"),
    ("et_bringup", "et-fleet", "et_bringup", "COMMAND"),
]


def assert_same_figures(found):
    """Both followers hear the leader. One further away now engages later, when word of the leader
    reaches it, and that shifts the figures of the transient.
    """
    for name in ("messages", "events_by_half", "final_error", "integral_error"):
        assert found[name] == pytest.approx(FIGURES[name], rel=1e-5)


@pytest.mark.parametrize("command", ["simulate scenario.yaml", "report run.mcap"])
def test_its_scenario_and_its_recording_give_its_figures(command, capsys, monkeypatch):
    monkeypatch.chdir(STORED)
    assert main([*command.split(), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found.keys() >= FIGURES.keys() - {"real_time_factor"}
    assert_same_figures(found)


def test_its_parameter_file_opens_whole():
    stored = yaml.safe_load((STORED / "parameters.yaml").read_text("utf-8"))
    read = read_parameters(STORED / "parameters.yaml")
    assert [f"/**/{name}" for name in read] == list(stored)
    for name, config in read.items():
        values = stored[f"/**/{name}"]["ros__parameters"]
        del values["format_version"]
        assert {key: to_parameters(config)[key] for key in values} == values


def test_the_scenarios_of_its_manual_are_read():
    carts, more, *others = (block.text for block in BLOCKS if block.language == "yaml")
    read = [parse_scenario(yaml.safe_load(text)) for text in (carts, carts + more, *others)]
    assert [len(scenario.names) for scenario in read] == [4, 4, 4, 3]


def test_the_python_of_its_manual_runs(tmp_path):
    api, law = (block for block in BLOCKS if block.language == "python")
    by_paper = "import et_design.designer\net_design.designer.design(scenario, by_paper=True)\n"
    use = (
        "given = {'law': 'deadband', 'period': 0.01, 'Q': 1, 'R': 1, 'trigger': {'gamma': 1e-4}}\n"
        "own = et_fleet.make_scenario((A, B), graph, pinned=['ada'], controller=given)\n"
        "assert et_fleet.simulate(et_fleet.design(own)).figures()['messages_by_reason']['trigger']"
    )
    follow(api._replace(text=law.text + api.text + by_paper + use), tmp_path)
    assert "/**/cy:" in (tmp_path / "params.yaml").read_text()


@pytest.mark.parametrize("paths", [PATHS, pytest.param(PATHS_WITH_ROS, marks=pytest.mark.ros)])
def test_the_paths_that_its_manual_names_are_there(paths):
    assert set(API.split()) <= set(et_fleet.__all__)
    assert all(pkgutil.resolve_name(path) is not None for path in paths.split())


def test_every_forwarded_module_is_somewhere():
    assert [old for old in moved.MODULES if find_spec(old) is None] == []


def test_every_command_and_flag_is_still_taken():
    for words in [*COMMANDS, *map(str.split, EVERY_FLAG)]:
        assert make_parser().parse_args(words).command == words[0]


@pytest.mark.ros
def test_its_commands_run(tmp_path, monkeypatch):
    """On a short scenario. Those that need Gazebo, a real fleet or a set domain are left out."""
    monkeypatch.chdir(tmp_path)
    assert main(["new", "fleet.yaml"]) == 0 and et_fleet.load_scenario("fleet.yaml")
    Path("examples").mkdir()
    for name in ("fleet.yaml", "carts.yaml", "examples/demo.yaml"):
        shutil.copy(STORED / "scenario.yaml", name)
    shutil.copy(STORED / "run.mcap", "trial")
    for words in dict.fromkeys(map(tuple, COMMANDS)):
        if words[0] == "run" and not {"gazebo", "--domain"} & set(words):
            assert_same_figures(processes.et_fleet_json(*words))
        elif words[0] not in ("new", "run", "status", "gazebo"):
            assert main(words) == 0, words
    written = "fleet.html carts.html carts.mcap demo.html trial.html policy.xml lab/world.sdf"
    assert all(Path(name).stat().st_size for name in written.split())


@pytest.mark.ros
@pytest.mark.parametrize(("package", "executable", "module", "answer"), EXECUTABLES)
def test_its_executables_start(package, executable, module, answer, monkeypatch):
    declared = {}
    monkeypatch.setattr(setuptools, "setup", declared.update)
    runpy.run_path(str(ROOT / "src" / package / "setup.py"))
    scripts = dict(line.split(" = ") for line in declared["entry_points"]["console_scripts"])
    assert callable(pkgutil.resolve_name(scripts[executable]))
    done = subprocess.run(
        [sys.executable, "-m", module], capture_output=True, text=True, timeout=99
    )
    assert done.returncode == 2 and answer in done.stderr and "Traceback" not in done.stderr


def test_its_launch_files_take_its_arguments():
    launches = [" ".join(words) for words in LINES if "launch" in words]
    assert len(launches) > 5
    for line in launches:
        source = (ROOT / "launch" / re.search(r"\w+\.launch\.py", line)[0]).read_text("utf-8")
        assert all(f'"{name}"' in source for name in re.findall(r"(\w+):=", line)), line
