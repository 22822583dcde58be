"""fleet.launch.py, through the helper for users' tests, runs a scenario as the simulator does."""

import os
import unittest

import pytest
from launch_support import scratch

# isort: split
import launch_testing

from et_bringup.testing import SimulatedFleet
from et_design.parameter_file import write_parameters
from et_sim.simulator import simulate
from support.scenarios import changed, designed, small, written

SCENARIO = small(world={"loss": 0.1, "delay": 0.02}, simulation={"duration": 2})
#: What the stored parameters were designed from. A new design of SCENARIO sends fewer messages.
STORED = changed(SCENARIO, controller={"law": "periodic", "interval": 0.03, "trigger": None})
OUTER_DOMAIN = os.environ["ROS_DOMAIN_ID"]


@pytest.mark.launch_test
@launch_testing.parametrize("processes, goal", [(False, 1e-9), (True, 1.0)])
def generate_test_description(processes, goal):
    folder = scratch()
    scenario = changed(SCENARIO, goal={"tracking_error": goal})
    if processes:
        arguments = {"processes": True, "namespace": "lab/one"}
    else:
        write_parameters(designed(STORED), params_file := folder / "params.yaml")
        arguments = {"params_file": params_file, "realtime": False}
    return SimulatedFleet(written(scenario, folder), **arguments).launch_test()


class TestTheRun(unittest.TestCase):
    def test_it_tracks_on_a_domain_of_its_own(self, fleet):
        fleet.wait_until_tracking()
        assert os.environ["ROS_DOMAIN_ID"] != OUTER_DOMAIN

    def test_only_a_goal_that_was_met_passes(self, fleet, goal):
        if goal == 1:
            fleet.assert_goal()
        else:
            with pytest.raises(AssertionError, match=r"goal\.tracking_error is 1e-09"):
                fleet.assert_goal()

    def test_the_figures_are_the_simulators(self, fleet, processes):
        figures, wanted = fleet.result(), simulate(designed(SCENARIO if processes else STORED))
        assert figures["messages"] == wanted.messages
        assert figures["final_error"] == pytest.approx(wanted.final_error, rel=1e-5)


@launch_testing.post_shutdown_test()
class TestAfterwards(unittest.TestCase):
    def test_every_process_ended_cleanly(self, proc_info, processes):
        ours = [info.returncode for info in proc_info if "--ros-args" in info.cmd]
        assert ours == [0] * (5 if processes else 1)
