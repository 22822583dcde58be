"""`--params`: the controller of a parameter file is tried as it is, and nothing is designed."""

import json
import re
import shlex
import shutil

import pytest
import yaml

import et_fleet
from et_fleet.cli import main
from support.manual import ROOT
from support.processes import et_fleet_json
from support.scenarios import changed, designed, small, written

STORED = ROOT / "test/compatibility/dc2db88"


def stored(name, folder, **changes):
    """Copy a stored fleet's parameters, and return the arguments that try it."""
    scenario = yaml.safe_load((STORED / name / "scenario.yaml").read_text("utf-8"))
    params = shutil.copy(STORED / name / "parameters.yaml", folder / "my params.yaml")
    return [written(changed(scenario, **changes), folder), "--params", params]


def edit(params, robot, **values):
    sections = yaml.safe_load(params.read_text("utf-8"))
    sections[f"/**/{robot}"]["ros__parameters"].update(values)
    params.write_text(yaml.safe_dump(sections, sort_keys=False))


@pytest.fixture
def command(capsys):
    def run(*words, code=0):
        assert main([*map(str, words), "--json"]) == code
        printed = capsys.readouterr()
        return json.loads(printed.out or "null"), printed.err

    return run


def test_a_written_design_gives_the_same_run_and_claims_no_bound(command, tmp_path):
    mapping = small(world={"loss": 0.1}, simulation={"duration": 1})
    design = designed(mapping)
    et_fleet.write_parameters(design, params := tmp_path / "params.yaml")
    other = written(changed(mapping, controller={"period": 0.02, "R": 99}), tmp_path)
    found, _ = command("simulate", other, "--params", params, "--report", tmp_path / "run.html")
    assert found["integral_error"] == et_fleet.simulate(design).integral_error
    assert design.delta_certified and not found["certificate_applies"]
    assert found["delta"] is found["delta_certified"] is found["max_error_certified"] is None


def test_check_fails_a_file_in_a_world_that_it_was_not_designed_for(command, tmp_path):
    assert command("check", *stored("driven", tmp_path), "--trials", 2)[0]["passed"]
    arguments = stored("driven", tmp_path, world={"delay": 0.8})
    verdict, _ = command("check", *arguments, "--trials", 2, code=1)
    assert verdict["spread"]["max_error"]["bound"] is None
    replayed, _ = command(*shlex.split(verdict["replay"])[1:], code=1)
    assert replayed["worst_error"] == pytest.approx(verdict["worst_error"])


def test_a_gain_that_was_edited_on_one_robot_changes_that_robot_alone(command, tmp_path):
    arguments = stored("driven", tmp_path)
    before = command("simulate", *arguments)[0]["worst_error_by_robot"]
    edit(arguments[-1], "bo", K=[-0.05, -0.1])
    after = command("simulate", *arguments)[0]["worst_error_by_robot"]
    assert after["ada"] == pytest.approx(before["ada"]) and after["bo"] > 1.5 * before["bo"]


@pytest.mark.slow
@pytest.mark.ros
def test_real_nodes_run_the_edited_file_and_their_recording_opens(command, tmp_path):
    arguments, recording = stored("shapes", tmp_path), tmp_path / "run.mcap"
    edit(arguments[-1], "bo", K=[-0.5, 0.0, 0.0, -0.5])
    wanted = pytest.approx(command("simulate", *arguments)[0]["worst_error_by_robot"], rel=1e-3)
    assert et_fleet_json("run", *arguments, "--record", recording)["worst_error_by_robot"] == wanted
    for given in ([], ["--scenario", *arguments]):
        assert command("report", recording, *given)[0]["worst_error_by_robot"] == wanted


@pytest.mark.parametrize(
    ("name", "changes", "difference"),
    [
        (
            "driven",
            {"graph": {"followers": ["ada", "cy"], "offsets": None}},
            "only the scenario has cy; only the file has bo",
        ),
        ("driven", {"plant": {"B": [0, 2]}}, "B has 1 in row 2, column 1, where .* has 2"),
        ("driven", {"plant": {"C": None}}, "C is 1 × 2 in the file, and 2 × 2 in the scenario"),
        ("convoy", {"robot": {"drive": {"type": "holonomic"}}}, "drive.type is differential in"),
        ("convoy", {"robot": {"drive": {"max_acceleration": 1}}}, "acceleration is unlimited in"),
        ("convoy", {"graph": {"frame": "leader"}}, "frame is trail in the file, and leader in"),
        ("shapes", {"graph": {"shapes": None}, "world": None}, "list of shapes is .*column"),
    ],
)
def test_a_file_for_other_robots_is_refused(name, changes, difference, command, tmp_path):
    _, error = command("simulate", *stored(name, tmp_path, **changes), code=2)
    assert re.search(f"is for other robots than .*{difference}", error)


def test_robots_that_disagree_on_the_protocol_are_refused(command, tmp_path):
    arguments = stored("driven", tmp_path)
    edit(arguments[-1], "bo", period=0.1)
    assert "'period'" in command("simulate", *arguments, code=2)[1]


def test_other_neighbours_places_and_goals_are_warned_of(command, tmp_path):
    graph = {"edges": [], "pinned": ["ada", "bo"], "offsets": {"bo": [-5, 0]}, "time_gap": 0.1}
    arguments = stored("driven", tmp_path, graph=graph, goal={"min_separation": 0.5})
    found, warned = command("simulate", *arguments, "--report", tmp_path / "run.html")
    for words in ("neighbours of bo", "offset of bo", "time gap of ada", "keeps the robots apart"):
        assert words in warned
    assert found["worst_error_by_robot"]["bo"] > 0.9


def test_no_output_replaces_the_parameter_file(command, tmp_path):
    arguments = stored("driven", tmp_path)
    assert "would replace" in command("simulate", *arguments, "--report", arguments[-1], code=2)[1]


def test_a_loaded_design_can_be_varied_and_written_again(tmp_path):
    scenario, _, params = stored("convoy", tmp_path)
    design = et_fleet.load_design(et_fleet.load_scenario(scenario), params)
    et_fleet.write_parameters(design, params)
    again, later = et_fleet.load_design(design.scenario, params), et_fleet.vary(design, delay=0.3)
    usual, same, late = et_fleet.simulate_many([design, again, later])
    assert late.worst_error > usual.worst_error == pytest.approx(same.worst_error)
