"""`et-fleet status` on fleets of real processes."""

import json
import subprocess
import sys

import pytest

from et_design.parameter_file import write_parameters
from support.processes import PATIENCE, et_fleet, wait_until
from support.scenarios import designed, small
from support.sniffer import DATA, Sniffer
from support.wall_fleet import WallFleet

pytestmark = pytest.mark.ros


def pair(mode):
    return small(
        graph={"followers": 2},
        controller={"period": 0.02, "sensor_timeout": 2.0},
        robot={"diagnostics": {"mode": mode, "period": 0.1}},
        simulation={"duration": 900},
    )


def test_it_shows_a_healthy_fleet_and_then_names_a_robot_that_has_gone(
    tmp_path, over_udp, processes
):
    fleet = WallFleet(pair("fleet"), tmp_path, processes)
    fleet.start_all()
    healthy = fleet.status("--params", fleet.params, "--timeout", PATIENCE)
    assert healthy.returncode == 0, healthy.output
    rows = [line.split()[:2] for line in healthy.output.splitlines()]
    assert all([name, "tracking"] in rows for name in fleet.names)

    gone = fleet.nodes.pop("follower_1")
    gone.terminate()
    gone.wait()
    fleet.wait_for_states(follower_2="safe")

    def named():  # With no parameter file, it is missed by the robot that listens for it.
        ill = fleet.status("--json")
        assert ill.returncode == 1 and "Traceback" not in ill.log
        problems = json.loads(ill.output)["problems"]
        return "follower_1: its node is missing; needed by follower_2" in problems

    wait_until(named, "the missing robot to be named")


def test_it_needs_no_library_that_a_robot_lacks(tmp_path):
    write_parameters(designed(pair("fleet")), params := tmp_path / "params.yaml")
    lacking = ["tabulate", "scipy", "jsonschema", "networkx", "cvxpy", "matplotlib", "tqdm", "mcap"]
    script = f"import sys; sys.modules.update(dict.fromkeys({lacking}))\n"
    script += "from et_fleet.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "status", "--params", params, "--timeout", "0.1"]
    done = subprocess.run([*command, "--namespace", "nowhere"], capture_output=True, text=True)
    assert done.returncode == 1 and "follower_2  missing" in done.stdout, done.stderr


def test_a_leader_alone_is_not_a_healthy_fleet():
    from et_agent.health import Health
    from et_bringup.status.verdict import Sighting, judge

    leader = Sighting(nodes=1, health=Health(node="/leader", state="tracking"))
    (problem,) = judge("/", {"leader": leader}, None, []).problems
    assert "no follower's node was found" in problem


def test_it_says_where_to_look_when_there_is_no_fleet():
    done = et_fleet("status", "--namespace", "nowhere", "--timeout", 0.1)
    assert done.returncode == 1
    assert "no robot's node was found in the namespace /nowhere" in done.stdout


@pytest.mark.netns
@pytest.mark.parametrize(("mode", "on_the_radio"), [("fleet", True), ("local", False)])
def test_local_diagnostics_are_read_on_the_robot_and_never_cross_the_radio(
    tmp_path, network, processes, mode, on_the_radio
):
    fleet = WallFleet(pair(mode), tmp_path, processes, network)
    sniffer = Sniffer(processes, network)
    wait_until(lambda: sniffer.ready)
    fleet.start_all()

    def tracking():
        status = fleet.status("--json", "--params", fleet.params, "--timeout", 2, on="follower_2")
        robots = json.loads(status.output)["robots"]
        heard = fleet.names if on_the_radio else ["follower_2"]
        return all(robots[name]["state"] == "tracking" for name in heard)

    wait_until(tracking, "the robots to be seen tracking")
    data = [packet for packet in sniffer.packets if packet.kind == DATA]
    assert data and any(packet.found for packet in data) == on_the_radio
