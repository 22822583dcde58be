"""A whole ROS fleet on real Gazebo Classic."""

import json

import pytest
from gazebo_support import DEMO, et_fleet, require_gazebo

from et_design.designer import design
from et_design.scenario import load_scenario
from et_sim.simulator import simulate

pytestmark = pytest.mark.gazebo


def test_the_demo_tracks_as_it_does_in_simulate():
    require_gazebo()
    result = et_fleet("run", DEMO, "--simulator", "gazebo", "--json")
    assert result.returncode == 0, result.stderr
    figures, offline = json.loads(result.stdout), simulate(design(load_scenario(DEMO)))
    assert figures["final_error"] < 1e-3
    assert figures["integral_error"] == pytest.approx(offline.integral_error, rel=0.25)
