"""`et-fleet new`."""

import argparse
import re

import pytest

from et_bringup.resources import examples_dir
from et_fleet.commands import new
from et_scenario import load_scenario
from et_scenario.robot_models import built_in_models
from support.scenario_samples import loaded, refusal


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    parser = argparse.ArgumentParser()
    new.add_arguments(parser)
    new.run(parser.parse_args(arguments))


def test_the_starter_is_a_scenario_with_every_option_on(tmp_path, capsys):
    run("-")
    assert list(tmp_path.iterdir()) == []
    scenario = loaded(tmp_path, re.sub(r"(?m)^  #(?=\w)", "  ", capsys.readouterr().out))
    assert len(scenario.world.events) == 3


def test_every_listed_example_can_be_copied(tmp_path, capsys):
    run("--list")
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert "demo" in names
    assert list(tmp_path.iterdir()) == []
    for name in names:
        run("--example", name)
        copy, original = (folder / f"{name}.yaml" for folder in (tmp_path, examples_dir()))
        assert copy.read_bytes() == original.read_bytes()


@pytest.mark.parametrize("model", built_in_models())
def test_each_robot_has_a_starter_with_every_option_on(tmp_path, capsys, model):
    run("-", "--robot", model)
    scenario = loaded(tmp_path, re.sub(r"(?m)^  #(?=\w)", "  ", capsys.readouterr().out))
    assert scenario.filled["robot.model"] == model


def test_a_starter_finds_a_users_model_from_its_own_folder(tmp_path):
    (tmp_path / "my rover.yaml").write_text("robot: {drive: {type: holonomic, max_speed: 0.4}}")
    (tmp_path / "fleets").mkdir()
    run("fleets/a.yaml", "--robot", "my rover.yaml")
    assert load_scenario("fleets/a.yaml").interfaces["ada"].drive.max_speed == 0.4
    assert "the nearest is 'jackal'" in refusal(run, "--robot", "jakal")


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "mine.yaml").write_text("my work")
    assert "mine.yaml already exists" in refusal(run, "mine.yaml")
    assert (tmp_path / "mine.yaml").read_text() == "my work"


def test_an_unknown_example_is_refused_with_the_nearest():
    assert "Did you mean demo?" in refusal(run, "--example", "dmeo")
