"""Differential drives in real Gazebo roll, slip and collide."""

from contextlib import closing

import numpy as np
import pytest
from gazebo_support import require_gazebo

from et_fleet.recordings import read_recording
from et_sim.batch import Batch
from et_sim.gazebo.modern.mobile import MobileRobotsPlant
from et_sim.plants.mobile import MobilePlant
from et_sim.simulator import simulate
from support.formations import blocked, convoy, tuned
from support.processes import et_fleet_json
from support.scenarios import designed, example, written

pytestmark = pytest.mark.gazebo

RADIUS = 0.115


def column(**simulation):
    """Three robots 1 m apart along x, with odometry at 20 Hz."""
    fleet = example("formation", graph=None, robot={"origins": None})
    fleet["graph"] = {
        "followers": 2,
        "edges": "path",
        "pinned": [1],
        "offsets": {"follower_1": [-1, 0, 0, 0], "follower_2": [-2, 0, 0, 0]},
    }
    fleet["controller"] |= {"law": "relay", "period": 0.05, "drift": 0.005}
    del fleet["controller"]["trigger"]
    fleet["simulation"] |= {"initial_states": [[-k, 0, 0, 0] for k in range(3)], **simulation}
    return fleet


def test_they_roll_as_the_kinematics_say_within_friction_and_stop_each_other():
    batch = Batch([designed(column())])
    ideal, still = MobilePlant(batch), np.zeros((3, 3))
    with closing(MobileRobotsPlant(require_gazebo(transport=True), batch)) as plant:

        def drive(twists, seconds):
            for _ in range(round(seconds / batch.period)):
                plant.step(np.array(twists, float))
                ideal.step(np.array(twists, float))

        # A whole turn, a spin on the spot, and a robot with no twist, which must stay put.
        drive([[0.1, 0, np.pi / 2], [0, 0, -1], [0, 0, 0]], 4)
        assert plant.state == pytest.approx(ideal.state, abs=0.01)
        assert plant.state[2] == pytest.approx([-2, 0, 0, 0], abs=1e-4)
        assert plant.contacts == ()

        drive(still, 0.2)
        plant.push(0, np.array([5.0, 1, 0, 0]))
        pushed = plant.state[0].copy()
        drive([[2, 0, 0], [0, 0, 0], [0, 0, 0]], 0.1)
        assert plant.state[0, :2] == pytest.approx(pushed[:2], abs=0.06)
        assert 0.2 < np.hypot(*plant.state[0, 2:]) < 9.8 * 0.1, "no faster than friction allows"

        drive([[0, 0, 0], [0, 0, 0], [0.3, 0, 0]], 4)
        ((at, *robots),) = plant.contacts
        assert robots == ["follower_1", "follower_2"]
        assert at - 4.3 == pytest.approx((1 - 2 * RADIUS) / 0.3, abs=0.1)
        axles = plant.odometry(plant.state)[0][:, :2]
        assert np.linalg.norm(axles[1] - axles[2]) > 2 * RADIUS - 0.005


@pytest.mark.ros
@pytest.mark.parametrize("leader", ["input", "trace"])
def test_a_column_follows_its_leader_as_in_simulate(leader, tmp_path):
    require_gazebo(transport=True)
    fleet = column(duration=6, leader_input=[[0, 0, 0], [2, 0.3, 0], [4, 0.3, 0.4]])
    if leader == "trace":
        t = np.linspace(0, 6, 121)
        rows = np.c_[t, 0.03 * t**2, 0.003 * t**3, 0.06 * t, 0.009 * t**2]
        np.savetxt(tmp_path / "leader.csv", rows, delimiter=",")
        del fleet["simulation"]["leader_input"]
        fleet["simulation"]["leader_trace"] = str(tmp_path / "leader.csv")
    figures = et_fleet_json("run", written(fleet, tmp_path), "--simulator", "gazebo")
    offline = simulate(designed(fleet)).figures()
    assert figures["worst_error"] == pytest.approx(offline["worst_error"], rel=0.1)
    assert figures["contacts"] == 0


@pytest.mark.ros
def test_a_convoy_keeps_to_the_trail_and_does_not_touch_a_blocked_robot(tmp_path):
    require_gazebo(transport=True)
    bend = {"duration": 22, "leader_input": [[0, 0, 0], [1, 0.2, 0], [3, 0.2, 0.25]]}
    fleet = tuned(convoy(3, world=blocked(2, 5, 10), simulation=bend))
    path = tmp_path / "run.mcap"
    figures = et_fleet_json(
        "run", written(fleet, tmp_path), "--simulator", "gazebo", "--record", path
    )
    assert figures["contacts"] == 0 and figures["min_separation"] > 0.45
    assert figures["worst_error_by_robot"]["follower_1"] < 0.15 < 0.9 < figures["worst_error"]
    assert read_recording(path).trace.distances[-1].max() < 0.15
