"""The scenario that `et-fleet new` writes."""

import re

import numpy as np
import pytest

from et_fleet import design, load_scenario, simulate
from et_fleet.cli import main


@pytest.fixture
def starter(tmp_path):
    path = tmp_path / "scenario.yaml"
    assert main(["new", str(path)]) == 0
    return path


@pytest.mark.slow
def test_it_meets_a_goal_in_metres_behind_a_driven_leader(starter):
    scenario = load_scenario(starter)
    designed = design(scenario)
    trace = simulate(designed)
    assert scenario.driven and scenario.world.actuator_lag and designed.warnings == ()
    assert trace.worst_error <= scenario.max_error < np.ptp(trace.states[:, 0])


@pytest.mark.slow
def test_it_designs_with_every_option_on(starter):
    starter.write_text(re.sub(r"(?m)^  #(?=\w)", "  ", starter.read_text()))
    assert "world.events" in design(load_scenario(starter)).warnings[0]
