"""fleet.launch.py runs a scenario to its end, and the result is the simulator's."""

import json
import unittest

import pytest
from launch_support import included, scratch

# isort: split
import launch_testing
from launch import LaunchDescription
from launch_testing.actions import ReadyToTest

from et_sim.simulator import simulate
from support.processes import wait_until
from support.scenarios import designed, small, written

SCENARIO = small(world={"loss": 0.1, "delay": 0.02}, simulation={"duration": 2})


@pytest.mark.launch_test
@launch_testing.parametrize("processes, namespace", [(False, ""), (True, "lab/one")])
def generate_test_description(processes, namespace):
    folder = scratch()
    result = folder / "result.json"
    fleet = included(
        "fleet",
        scenario=written(SCENARIO, folder),
        result=result,
        processes=processes,
        namespace=namespace,
    )
    return LaunchDescription([fleet, ReadyToTest()]), {"result": result}


class TestTheRun(unittest.TestCase):
    def test_it_writes_its_result(self, result):
        assert wait_until(result.exists, "the end of the run")


@launch_testing.post_shutdown_test()
class TestAfterwards(unittest.TestCase):
    def test_the_figures_are_the_simulators(self, result):
        figures, wanted = json.loads(result.read_text()), simulate(designed(SCENARIO))
        assert figures["messages"] == wanted.messages
        assert figures["final_error"] == pytest.approx(wanted.final_error, rel=1e-5)

    def test_every_process_ended_cleanly(self, proc_info, processes):
        assert [info.returncode for info in proc_info] == [0] * (5 if processes else 1)
