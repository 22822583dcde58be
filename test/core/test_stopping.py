"""Brakes, bad samples, clocks and health, in designed fleets of real agents."""

from dataclasses import replace

import numpy as np
import pytest

from et_core.broadcasts import Reason
from et_core.errors import InputError
from et_design.safety import with_safety
from et_scenario import dump_scenario, parse_scenario
from et_sim.agent_simulator import Clock
from et_sim.simulator import simulate
from support.agent_fleet import AgentFleet
from support.scenarios import changed, designed, small

CART = {"A": [[0, 1], [0, 0]], "B": [0, 1], "positions": [0]}
PLANE = {
    "A": [[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0]],
    "B": [[0, 0], [0, 0], [1, 0], [0, 1]],
}
#: Differential drives 1 m apart, behind a leader that drives at 0.3 m/s.
COLUMN = {
    "plant": PLANE,
    "graph": {
        "followers": 2,
        "edges": "path",
        "pinned": [1],
        "offsets": {1: [-1, 0, 0, 0], 2: [-2, 0, 0, 0]},
    },
    "goal": {"tracking_error": 0.01},
    "controller": {"law": "relay", "period": 0.02, "Q": 9, "R": 1, "drift": 0.01},
    "robot": {
        "sensor": {"type": "odometry", "fields": ["x", "y", "vx", "vy"]},
        "command": {"type": "twist", "fields": ["ax", "ay"]},
        "drive": {"type": "differential"},
    },
    "simulation": {
        "dynamics": "mobile",
        "duration": 30,
        "leader_input": [[0, 0, 0], [1, 0.3, 0]],
        "initial_states": [[5, 0, 0, 0], [4, 0, 0, 0], [3, 0, 0, 0]],
    },
}


@pytest.fixture(scope="module")
def column_design():
    return designed(COLUMN)


@pytest.fixture
def column(column_design):
    fleet = AgentFleet(column_design)
    assert fleet.run(2) < 0.1 and not fleet.troubles
    return fleet


def at(fleet, robot, change):
    fleet.sense = lambda k, values: change(values) if k == robot else values


def mend(fleet):
    fleet.sense = lambda k, values: values


def says(fleet, robot):
    return " ".join(fleet.agents[robot].troubles())


@pytest.mark.parametrize("robot", [0, 1])
def test_no_one_acts_on_a_pose_that_has_jumped_to_the_origin(column, robot):
    at(column, robot, lambda values: 0 * values)
    column.run(2.1)
    stood = column.plant.state[1:, :2]
    column.run(3)
    assert column.plant.state[1:, :2] == pytest.approx(stood)
    assert "have jumped" in says(column, robot) and column.modes[1:] == ["safe"] * 2
    mend(column)
    assert column.run(6) < 0.5
    assert column.modes == ["tracking"] * 3 and column.distances.max() < 0.05


def test_neither_time_nor_a_gap_makes_a_jump_right_but_a_resume_does(column):
    for until, change in (2.5, None), (7, 3), (10, None), (11, 3):
        at(column, 1, lambda values, by=change: by and values + np.array([0, by, 0, 0]))
        column.run(until)
        assert column.modes[1] == "safe"
    column.agents[1].pause(False)
    column.run(12)
    assert column.modes == ["tracking"] * 3


def test_a_wild_speed_is_refused_and_a_localisers_correction_is_not(column):
    at(column, 0, lambda values: values + np.array([0.3, 0, 0, 0]))
    column.run(6)
    assert not column.troubles and not column.agents[0].bad_samples
    at(column, 0, lambda values: values + np.array([0.3, 0, 30, 0]))
    assert column.run(6.5) < 0.5 and column.modes == ["safe"] * 3


@pytest.mark.parametrize("stepped", [False, True])
@pytest.mark.parametrize("seconds", [-1e6, -0.5, 0.4, 1, 5, 1e6])
def test_on_a_simulators_time_a_wrong_clock_stands_still_and_is_named(
    column_design, seconds, stepped
):
    fleet = AgentFleet(column_design)
    fleet.run(1.5 * stepped)
    fleet.clocks[1] = Clock(offset=seconds)
    fleet.run(fleet.time + 0.04)
    stood = fleet.plant.state[1, :2]
    fleet.run(fleet.time + 2.5)
    assert fleet.plant.state[1, :2] == pytest.approx(stood, abs=1e-3)
    assert "clock" in says(fleet, 1) and "clock" in fleet.agents[1].trouble_with("leader")


def test_a_small_skew_of_trusted_clocks_is_named_once_it_costs_more_than_the_goal():
    fast = changed(COLUMN, simulation={"leader_input": [[0, 0, 0], [2, 2, 0]]})
    synchronised = designed(changed(fast, world={"synchronised_clocks": True}))
    fleet = AgentFleet(synchronised, [Clock(), Clock(offset=0.2), Clock()])
    fleet.run(4)
    assert "the clock of leader may differ" in says(fleet, 1)


def test_a_twist_in_the_wrong_frame_is_named(column):
    column.sense = lambda k, values: values[[0, 1, 3, 2]] if k == 0 else values * [1, 1, k - 1, 1]
    column.run(5)
    disagree = {k for k, trouble in column.troubles if trouble.startswith("the speed disagrees")}
    assert disagree == {0, 1}


def test_a_blocked_follower_says_how_far_it_is_and_is_healthy_once_it_is_back(column):
    column.drive = lambda twists: twists * [[0], [1]]
    column.run(9)
    assert column.troubles == {(1, "far from its place"), (1, "it does not move as it commands")}
    assert "place: 2.1" in says(column, 1) or "place: 2.0" in says(column, 1)
    column.drive = lambda twists: twists
    column.run(14)
    assert not says(column, 1)


def late(fleet, ticks, limits=np.inf):
    queue = [fleet.actuation.copy()] * ticks

    def drive(actuation):
        queue.append(actuation.copy())
        return queue.pop(0).clip(-limits, limits)

    fleet.drive = drive


def test_pendulums_whose_torques_queue_up_are_not_healthy():
    fleet = AgentFleet(designed(small(simulation={"dynamics": "linear", "duration": 8})))
    late(fleet, 20)
    assert fleet.run(8) > 100 and fleet.modes == ["tracking"] * 4
    assert {(robot, "far from its place") for robot in (1, 2, 3)} <= fleet.troubles


@pytest.fixture(scope="module")
def own_gain():
    start = [[0, 0, 0, 0], [-2, 0.7, 0, 0], [-2.3, -0.5, 0, 0]]
    simulation = {"leader_input": None, "initial_states": start}
    return designed(
        changed(COLUMN, controller=dict.fromkeys(["Q", "R", "drift"]), simulation=simulation)
    )


@pytest.mark.parametrize("hertz", [50, 25, 5, 2])
def test_a_column_of_real_bases_is_calm_at_rest_at_any_rate_of_odometry(own_gain, hertz):
    fleet = AgentFleet(own_gain)
    late(fleet, 4, np.array([0.5, 0.5, 2]))
    fleet.sense = lambda _, values: None if fleet.world.tick % (50 // hertz) else values
    fleet.run(9)
    stood = fleet.plant.state[:, :2]
    for tenth in range(10):
        fleet.run(9.1 + tenth / 10)
        assert fleet.plant.state[:, :2] == pytest.approx(stood, abs=0.005)
    if hertz == 50:
        assert not fleet.troubles and fleet.distances.max() < 0.02
    else:
        assert f"gives {hertz} Hz, and the design needs 50 Hz" in says(fleet, 1)


def braking(plant, start, **world):
    return {
        "plant": plant,
        "graph": {"followers": 1, "edges": [], "pinned": [1]},
        "controller": {
            "law": "relay",
            "period": 0.02,
            "Q": 1,
            "R": 1,
            "max_input": 4,
            "safe_command": "brake",
        },
        "world": {"events": [{"at": 0, "stop": "leader"}], "actuator_lag": 0.03, **world},
        "simulation": {"duration": 20, "initial_states": [[0] * len(start), start]},
    }


CART_POLE = [[0, 1, 0, 0], [0, 0, -1, 0], [0, 0, 0, 1], [0, 0, 11, 0]]


@pytest.mark.parametrize(
    ("plant", "start"),
    [
        (CART, [100, 20]),
        ({"A": [[0]], "B": [1]}, [3]),
        ({"A": [[0, 1], [-9.8, 0]], "B": [0, -1], "angles": [0]}, [0.5, 2]),
        ({"A": CART_POLE, "B": [0, 1, 0, -1]}, [7, 0.3, 0.03, 0]),
    ],
)
def test_the_brake_brings_any_plant_to_rest_and_holds_it_against_a_bias(plant, start):
    trace = simulate(designed(braking(plant, start, disturbance=0.3)))
    states = trace.states[trace.times > 17, 1]
    assert np.ptp(states, axis=0).max() < 1e-3 and abs(trace.inputs).max() <= 4
    if plant is CART:  # 20 m/s at 4 m/s² take 50 m, and it does not go back for the start.
        assert states[-1, 0] == pytest.approx(152, abs=5)


def test_a_braking_robot_that_loses_its_sensor_commands_zero():
    fleet = AgentFleet(designed(braking(CART, [0, 20])))
    fleet.run(1)
    assert fleet.u[1] == -4
    at(fleet, 1, lambda _: None)
    fleet.run(1.3)
    assert fleet.u[1] == 0


def test_brake_is_kept_in_a_written_scenario_and_another_word_is_refused():
    mapping = braking(CART, [0, 0])
    assert "safe_command: brake" in dump_scenario(parse_scenario(mapping))
    with pytest.raises(InputError, match=r"must be numbers or brake, not .?stop"):
        parse_scenario(changed(mapping, controller={"safe_command": "stop"}))


def test_a_simulated_fleet_starts_at_one_tick_unless_its_leader_is_down():
    trace = simulate(designed(small(simulation={"duration": 0.1})))
    assert trace.broadcast_times[trace.broadcast_reasons == Reason.ENGAGE].tolist() == [0.01] * 3
    alone = small(world={"events": [{"at": 0, "stop": "leader"}]})
    assert not simulate(designed(alone)).inputs.any()


def test_a_gain_that_would_shake_a_base_is_warned_of():
    fierce = changed(COLUMN, goal=None, controller={"R": 0.005})
    assert "will shake" in " ".join(designed(fierce).warnings)


@pytest.mark.slow
def test_a_platoon_raises_no_false_alarm_and_brakes_when_its_leader_is_killed():
    """It starts at 30 m/s, behind a generated leader, over links that lose 10% in bursts."""
    places = {k: [-10 * k, 0] for k in range(1, 9)}
    tuned = {"Q": [[40, 0], [0, 2]], "R": 0.05, "drift": 0.02, "look_ahead": 0.3, "copies": 2}
    platoon = {
        "plant": CART,
        "graph": {"followers": 8, "edges": "path", "pinned": [1], "offsets": places},
        "controller": {
            "law": "relay",
            "period": 0.02,
            "max_input": 6,
            "estimator_rate": 8,
            **tuned,
        },
        "world": {"sensor_noise": 0.02, "actuator_lag": 0.1, "delay": 0.02, "leader_max_input": 2}
        | {"loss": 0.1, "loss_burst": 0.1},
        "simulation": {"duration": 4, "initial_states": [[-10 * k, 30] for k in range(9)]},
    }
    design = designed(platoon)  # With no goal, which spares the search.
    killed = parse_scenario(
        changed(
            platoon,
            goal={"max_error": 1.5},
            world={"events": [{"at": 10, "stop": "leader"}]},
            simulation={"duration": 25},
        )
    )
    fleet = AgentFleet(replace(design, scenario=killed, fleet=with_safety(design.fleet, killed)))
    assert fleet.run(10) < 1.5 and not fleet.stops and not fleet.troubles
    assert not any(agent.bad_samples for agent in fleet.agents)
    fleet.run(13.5)
    assert (fleet.u[1:] == -6).all()
    fleet.run(23)
    assert abs(fleet.plant.state[1:, 1]).max() < 0.05
    assert np.diff(fleet.plant.state[1:, 0]).max() < 0
