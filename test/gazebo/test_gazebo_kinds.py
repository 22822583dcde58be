"""Mecanum bases, cars, multicopters and a user's own kind of base, in real Gazebo."""

from contextlib import closing

import numpy as np
import pytest
from gazebo_support import COPTER_GAINS, SLED, require_gazebo

from et_core.errors import RunError
from et_sim.batch import Batch
from et_sim.gazebo.modern.mobile import MobileRobotsPlant
from et_sim.plants.mobile import MobilePlant
from et_sim.simulator import simulate
from support.processes import et_fleet_json
from support.robots import fleet
from support.scenarios import designed, written

pytestmark = pytest.mark.gazebo

WITH_SLED = {"each": {"ada": {"drive": {"type": "sled"}}}}


def drive(plants, twists, periods):
    for _ in range(periods):
        for plant in plants:
            plant.step(np.array(twists, float))


def test_each_base_moves_as_its_kind_says_and_a_car_bumps_into_another(sled):
    sled.write_text(SLED)
    batch = Batch([designed(fleet("mixed", robot=WITH_SLED))])
    ideal = MobilePlant(batch)
    with closing(MobileRobotsPlant(require_gazebo(transport=True), batch)) as plant:
        starts = plant.state
        # Only the sled and the mecanum base can go sideways, and the car cannot spin.
        drive([plant, ideal], [[0, 0.2, 0]] * 3 + [[0, 0.2, 1]], 20)
        assert (plant.state - starts)[:, 1] == pytest.approx([0, 0.2, 0.2, 0], abs=0.01)
        drive([plant, ideal], [[0, 0, 0], [0, 0, 0], [0, -0.2, 0], [0.3, 0, 0]], 20)
        assert plant.contacts == ()
        drive([plant], [[0, 0, 0]] * 3 + [[0.6, 0, 0]], 25)
        assert [robots for _, *robots in plant.contacts] == [["bo", "cy"]]

        # The car backs away at full lock, while the mecanum base turns as it slides.
        drive([plant, ideal], [[0, 0, 0]] * 4, 10)
        plant.place(np.arange(4), ideal.state)
        drive([plant, ideal], [[0, 0, 0], [0, 0, 0], [0.1, 0.3, 1], [-0.4, 0, 5]], 40)
        assert plant.state == pytest.approx(ideal.state, abs=0.04)
        assert plant.headings == pytest.approx(ideal.headings, abs=0.04)
        assert plant.headings[3] > 0.9


def test_a_model_that_takes_no_twists_stops_the_run_with_the_cause(sled):
    sled.write_text(SLED.rpartition("<plugin")[0])
    batch = Batch([designed(fleet("mixed", robot=WITH_SLED))])
    with pytest.raises(RunError, match="takes twists on /model/ada/cmd_vel"):
        MobileRobotsPlant(require_gazebo(transport=True), batch)


def test_a_multicopter_lags_and_drifts_as_its_kind_declares_and_touches_another():
    batch = Batch([designed(fleet("copters", world={"wind": [4, -3]}))])
    ideal, hover = MobilePlant(batch), np.zeros((3, 4))
    with closing(MobileRobotsPlant(require_gazebo(transport=True), batch)) as plant:
        drive([plant], hover, 15)
        before, ideal_before = plant.state, ideal.state
        drive([plant, ideal], hover, 10)
        drift = plant.state - before
        assert drift[0, :2] == pytest.approx([0.24, -0.18], abs=0.02)
        assert drift[:, :2] == pytest.approx((ideal.state - ideal_before)[:, :2], abs=0.02)

        # After a step, a first-order lag has lost its seconds times the speed. Leaning into the
        # wind also makes it rise a little.
        before = plant.state
        drive([plant], [[0, 0, 0, 0.25]] * 3, 15)
        climbed = (plant.state - before - 1.5 * drift)[:, 2]
        assert 1.5 - climbed / 0.25 == pytest.approx(plant.own_lag, abs=0.05)

        plant.place(np.array([2]), plant.state[1:2] - [0, 0, 0.5])
        assert plant.contacts == ()
        drive([plant], [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0.5]], 14)
        assert [robots for _, *robots in plant.contacts] == [["ada", "bo"]]


@pytest.mark.ros
@pytest.mark.parametrize(
    ("name", "sections", "goal"),
    [
        ("mixed", {}, 0.15),
        ("copters", {"controller": COPTER_GAINS, "world": {"wind": [4, 3]}}, 0.6),
    ],
)
def test_the_examples_keep_near_their_goals(name, sections, goal, tmp_path):
    require_gazebo(transport=True)
    mapping = fleet(name, simulation={"duration": 12}, **sections)
    figures = et_fleet_json("run", written(mapping, tmp_path), "--simulator", "gazebo")
    assert figures["contacts"] == 0
    assert figures["worst_error"] < 1.5 * goal
    built_in = simulate(designed(mapping)).worst_error
    assert figures["worst_error"] == pytest.approx(built_in, rel=0.3)
