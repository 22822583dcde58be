"""The scenarios, parameter files and recordings of earlier releases open whole, and still work."""

import json
import sys

import pytest
import yaml
from releases import FLEETS, label

from et_core.parameters import to_parameters
from et_fleet.cli import main
from et_scenario import load_scenario
from et_scenario.parameter_file import read_parameters

pytestmark = pytest.mark.parametrize("fleet", FLEETS, ids=label)

FIGURES = ("messages", "events_by_half", "integral_error", "worst_error", "min_separation")


def stored(fleet, name):
    return yaml.safe_load((fleet / name).read_text("utf-8"))


def printed(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def assert_same_figures(found, fleet, tolerance=1e-5):
    then = json.loads((fleet / "run.json").read_text("utf-8"))
    for name in then.keys() & FIGURES:
        assert found[name] == pytest.approx(then[name], rel=tolerance), name


def assert_as_good(found, fleet):
    """A fleet with a goal must meet it, by whatever numbers. Any other keeps its figures."""
    scenario = load_scenario(fleet / "scenario.yaml")
    if scenario.goal is None:
        assert_same_figures(found, fleet)
    else:
        assert found["worst_error"] <= scenario.max_error
        assert found["min_separation"] >= (scenario.min_separation or 0)


def assert_same_keys(found, fleet):
    assert found.keys() >= stored(fleet, "run.json").keys() - {"real_time_factor", "simulator"}


@pytest.mark.slow
def test_the_scenario_is_designed_and_simulated(fleet, capsys):
    found = printed(capsys, "simulate", fleet / "scenario.yaml")
    assert_same_keys(found, fleet)
    assert_as_good(found, fleet)


def test_the_recording_gives_the_figures_of_its_run(fleet, capsys, tmp_path):
    found = printed(capsys, "report", fleet / "run.mcap", "--report", tmp_path / "run.html")
    assert_same_keys(found, fleet)
    # A report works the places out again from the broadcasts, which moves the integral a little.
    assert_same_figures(found, fleet, tolerance=2e-3)
    assert (tmp_path / "run.html").stat().st_size


def test_the_parameter_file_opens_whole(fleet):
    sections, read = stored(fleet, "parameters.yaml"), read_parameters(fleet / "parameters.yaml")
    assert [f"/**/{name}" for name in read] == list(sections)
    for name, config in read.items():
        values, kept = sections[f"/**/{name}"]["ros__parameters"], to_parameters(config)
        del values["format_version"]
        assert {key: kept.get(key) for key in values} == values


@pytest.mark.slow
@pytest.mark.ros
def test_the_parameter_file_runs_real_nodes(fleet, tmp_path, processes):
    """ROS reads the file itself. Lock step is its one change, so that load cannot matter."""
    text = (fleet / "parameters.yaml").read_text("utf-8")
    (file := tmp_path / "parameters.yaml").write_text(text.replace("step: false", "step: true"))
    robots = read_parameters(file)
    arguments = ["--params-file", file]
    for name, config in robots.items():  # Each link goes through the plant's simulated radio.
        for sender in config.robot.neighbours:
            arguments += ["-r", f"{name}:{sender}/z:=plant/radio/{sender}/{name}"]
    processes.start([sys.executable, "-m", "et_bringup.host", *robots, "--ros-args", *arguments])
    given = {"scenario": fleet / "scenario.yaml", "params_file": file, "result": tmp_path / "run"}
    arguments = [word for key, value in given.items() for word in ("-p", f"{key}:={value}")]
    plant = processes.start([sys.executable, "-m", "et_sim.plant_node", "--ros-args", *arguments])
    assert plant.wait(120) == 0
    assert_as_good(json.loads(given["result"].read_text()), fleet)
