"""A law is one file outside the source: the one that docs/architecture.md shows."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from design_cases import errors_under_attack

from et_core.arrays import row_dots
from et_core.errors import InputError
from et_core.laws import LAWS, Bound
from et_sim.simulator import simulate
from support.scenarios import designed, small, written

MANUAL = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text("utf-8")
SOURCE = re.search(r"## Adding a law.*?```python\n(.*?)```", MANUAL, re.DOTALL)[1]
GOAL = 0.01


def scenario(**controller):
    return {
        "plant": {"A": [[0, 1], [-9.8, 0]], "B": [0, -1]},
        "graph": {"followers": 3, "edges": "path", "pinned": [1]},
        "goal": {"tracking_error": GOAL},
        "controller": {"law": "deadband", **controller},
        "world": {"sensor_noise": 1e-4},
        "simulation": {"duration": 8},
    }


@pytest.fixture
def deadband():
    exec(SOURCE, {})
    yield LAWS["deadband"]
    del LAWS["deadband"]


def test_a_registered_law_gets_a_design_from_a_goal_a_certificate_and_a_run(deadband):
    result = designed(scenario())
    assert 0.8 * GOAL < result.delta_certified <= GOAL
    trace = simulate(result)
    assert trace.figures()["events"] > 0
    assert 0 < trace.final_error <= result.delta_certified
    assert errors_under_attack(result, 8).max() <= result.delta_certified


@pytest.mark.slow
def test_the_command_finds_an_installed_law(tmp_path):
    (tmp_path / "my_law.py").write_text(SOURCE.replace('LAWS["deadband"] = Deadband', ""), "utf-8")
    (info := tmp_path / "my_law-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-law\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[et_fleet.laws]\ndeadband = my_law:Deadband\n")
    path = os.pathsep.join([str(tmp_path), *sys.path])

    def figures(command):
        line = [sys.executable, "-m", "et_fleet", command, written(scenario(), tmp_path), "--json"]
        return json.loads(subprocess.check_output(line, env={**os.environ, "PYTHONPATH": path}))

    assert figures("simulate")["final_error"] <= figures("design")["delta_certified"] <= GOAL


def test_gamma_is_sized_by_the_declared_bound(deadband):
    class Radius(deadband):
        @staticmethod
        def bound(shared, trigger):
            return Bound(floor=trigger.gamma**2)

        def fires(self, now, z, held, leader_stamp):
            return row_dots(held - z, held - z) >= self._gamma**2

    squared = designed(scenario()).to_json()["gamma"]
    LAWS["deadband"] = Radius
    assert designed(scenario()).to_json()["gamma"] ** 2 == pytest.approx(squared, rel=0.05)


@pytest.mark.parametrize("parent", ["deadband", "theorem1"])
def test_a_new_rule_with_no_bound_of_its_own_runs_uncertified(deadband, parent):
    class Lazy(LAWS[parent]):
        def fires(self, now, z, held, leader_stamp):
            return super().fires(now, z / 10, held / 10, leader_stamp)

    LAWS["deadband"] = Lazy
    result = designed(small(controller={"law": "deadband"}, simulation={"duration": 1}))
    assert result.delta_certified is None and result.delta is None
    assert simulate(result).figures()["events"] > 0
    with pytest.raises(InputError, match="declares no bound"):
        designed(scenario())


def test_what_a_law_declares_that_it_needs_is_asked_for(deadband):
    deadband.constants = ("gamma", "mu")
    with pytest.raises(InputError, match="give mu"):
        designed(scenario())
    deadband.needs_undirected = True
    with pytest.raises(InputError, match="deadband needs an undirected graph"):
        designed(scenario())
