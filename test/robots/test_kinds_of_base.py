"""Each kind of base, and its limits, in the simulator."""

import numpy as np
import pytest

from et_core.drive import Steering
from et_core.errors import InputError
from et_core.interface import Command, Drive, Interface
from et_design.build import built
from et_design.parameter_file import write_parameters
from et_design.values import Proposal
from et_design.weighting import weighting_for
from et_scenario import parse_scenario
from et_scenario.leader_limits import tightest_turn
from et_scenario.parameter_file import read_parameters
from et_sim.actuators import Actuators
from et_sim.batch import Batch
from et_sim.joystick import joystick_trace
from et_sim.simulator import simulate
from support.formations import convoy, straight, tuned
from support.robots import CAR, GAINS, fleet, run, started_aside
from support.scenarios import changed, designed, example

CURVATURE = np.tan(0.4) / 0.33


def steering(drive, frame="base_link", fields=("vx", "vy")):
    command = Command(type="twist", fields=fields, frame=frame)
    return Steering([Interface(drive=Drive(**drive), command=command)] * 100, 0.05)


def test_whatever_the_input_a_car_is_never_told_to_turn_on_the_spot_or_past_its_limits():
    car, random = steering(CAR | {"max_acceleration": 1}), np.random.default_rng(0)
    twists = np.array(
        [
            car.twists(random.normal(size=(100, 2)) * 5, np.zeros((100, 6)), np.ones(100, bool))
            for _ in range(50)
        ]
    )
    assert 0.99 < (abs(twists[..., 2]) / (CURVATURE * abs(twists[..., 0]) + 1e-12)).max() <= 1
    assert abs(np.diff(twists[..., 0], axis=0)).max() == pytest.approx(0.05)
    assert not twists[..., 1].any()
    assert not car.twists(np.ones((100, 2)), np.zeros((100, 6)), np.zeros(100, bool)).any()


@pytest.mark.parametrize(
    ("frame", "twist"),
    [("base_link", [0, -1, 0, 2]), ("map", [1, 0, 0, 2]), ("ada/odom", [1, 0, 0, 2])],
)
def test_a_drone_that_faces_north_is_sent_east_in_the_frame_of_its_command(frame, twist):
    drone = steering({"type": "multicopter"}, frame, ("vx", "vy", "vz"))
    motion = np.tile([0, 0, np.pi / 2, 0, 0, 0], (100, 1))
    sent = drone.twists(np.tile([1.0, 0, 2], (100, 1)), motion, np.ones(100, bool))
    assert sent[0] == pytest.approx(twist)


@pytest.mark.slow
def test_bases_that_ramp_slowly_settle_from_the_side_once_their_limits_are_given():
    drive = {"max_acceleration": 0.5, "max_turn_acceleration": 1}
    mapping = tuned(convoy(2, 1.2, robot={"drive": drive}, simulation=straight(0.3, 20)))
    mapping = changed(mapping, controller={"estimator_rate": 4})
    trace = run(started_aside(mapping, 1, 0, 0.3))
    assert trace.distances.max() < 0.33
    assert trace.distances[trace.times > 10].max() < 0.03
    changes = abs(np.diff(trace.inputs[:, :, [0, 2]], axis=0)).max(axis=(0, 1)) / 0.05
    assert (changes <= np.array([0.5, 1]) + 1e-9).all()


def test_a_mecanum_base_in_a_convoy_moves_sideways_at_its_own_speed():
    each = {2: {"drive": {"type": "holonomic", "max_speed": 0.45}}}
    mapping = tuned(convoy(3, robot={"each": each}, simulation=straight(0.1, 4)))
    trace = run(started_aside(started_aside(mapping, 2, 0, 0.8), 3, 0, 0.2))
    assert 0.4 < abs(trace.inputs[:, 1, 1]).max() <= 0.45
    assert not trace.inputs[:, [0, 2], 1].any()
    assert trace.distances[-1].max() < 0.05


@pytest.mark.slow
@pytest.mark.parametrize("start", [(0, 0.5), (-1, 0.5), (0.4, 0), (-1, -3), (4, 4)])
def test_a_car_that_starts_out_of_its_place_finds_it(start):
    mapping = fleet("mixed", simulation=straight(0.3, 20))
    trace = run(started_aside(mapping, 3, *start))
    speed, _, turn_rate = trace.inputs[:, 2].T
    assert (abs(turn_rate) <= CURVATURE * abs(speed) + 1e-12).all()
    assert trace.distances[trace.times > 16].max() < 0.05


@pytest.mark.slow
def test_a_car_backs_up_in_line():
    table = [[0, 0, 0], [1, 0.3, 0], [3, 0.3, 0], [5, -0.2, 0], [16, -0.2, 0.03], [17, 0, 0]]
    trace = run(fleet("mixed", simulation={"leader_input": table}))
    assert trace.distances.max() < 0.15


def test_a_bend_that_a_car_cannot_follow_is_refused():
    table = [[0, 0, 0], [1, 0.3, 0], [2, 0.3, 0.8], [5, 0.3, 0.8], [6, 0.3, 0]]
    with pytest.raises(InputError, match=r"max_steering_angle: at 0.4, cy cannot hold its place"):
        designed(fleet("mixed", simulation={"leader_input": table, "duration": 25}))


def test_copters_keep_their_places_in_three_axes():
    trace = run(fleet("copters", controller={"Q": 10}))
    assert np.ptp(trace.states[:, 0], axis=0).min() > 1
    assert trace.distances.max() < 0.6
    pushes = np.linalg.norm(np.diff(trace.inputs[:, :, [0, 1, 3]], axis=0), axis=2) / 0.1
    assert pushes.max() <= 3 + 1e-9


def test_a_copter_keeps_its_height_above_a_leader_on_the_ground():
    leader = {"drive": {"type": "differential"}, "sensor": {"type": "odometry"}}
    trace = run(fleet("copters", robot={"each": {"leader": leader}}, controller={"Q": 10}))
    assert not trace.states[:, 0, 2].any() and np.ptp(trace.states[:, 0, 0]) > 1
    assert trace.distances.max() < 0.6


@pytest.mark.parametrize("name", ["three-lines", "mixed", "copters"])
def test_the_joystick_reaches_the_leaders_limits_and_keeps_to_them(name):
    scenario = parse_scenario(example(name, simulation={"duration": 200}))
    world, trace = scenario.world, joystick_trace(scenario, 0.05)
    step, speed = trace.times[1], np.linalg.norm(trace.rates, axis=1)
    change = np.linalg.norm(np.diff(trace.rates, axis=0), axis=1) / step
    if name != "copters":  # From the steered point to the axle.
        ahead, heading, moves = scenario.interfaces["leader"].drive.lookahead, 0.0, []
        for velocity in (trace.rates[1:] + trace.rates[:-1]) @ [0.5, 0.5j]:
            moves.append(velocity * np.exp(-1j * heading))
            heading += step * moves[-1].imag / ahead
        speed, turn = np.real(moves), abs(np.imag(moves)) / ahead
        change = abs(np.diff(speed)) / step
        assert turn.max() == pytest.approx(world.leader_max_turn_rate, rel=0.08)
        if radius := tightest_turn(scenario):
            assert radius[0] > 1 / CURVATURE and (turn < 1.08 * speed / radius[0] + 0.01).all()
    assert speed.max() == pytest.approx(world.leader_max_speed, rel=0.02) and speed.min() < 0.01
    assert change.max() == pytest.approx(world.leader_max_acceleration, rel=0.05)
    other = parse_scenario(changed(example(name), simulation={"duration": 200, "seed": 1}))
    assert not np.allclose(joystick_trace(other, 0.05).states, trace.states)


@pytest.mark.slow
def test_a_slower_model_in_a_fleet_is_simulated_so_and_gets_gains_of_its_own(tmp_path):
    mapping = example("three-lines", robot={"each": {"bo": {"model": "jackal"}}}, controller=GAINS)
    scenario = parse_scenario(mapping)
    assert (scenario.world.actuator_lag, scenario.interfaces["bo"].drive.extra_lag) == (0.1, 0.05)
    design = built(scenario, weighting_for(scenario), Proposal(scenario.controller))
    write_parameters(design, tmp_path / "params.yaml")
    ada, bo = (read_parameters(tmp_path / "params.yaml")[name].shared for name in ("ada", "bo"))
    assert bo.actuator_lag == pytest.approx(0.15) and ada.fingerprint == bo.fingerprint
    assert bo.actuator_gain[0, 0] > 1.2 * ada.actuator_gain[0, 0]
    assert bo.formation.reaction > ada.formation.reaction
    actuators = Actuators(Batch([design]), 3)
    actuators.commands[:] = 1
    assert actuators.step()[1:, 0] == pytest.approx([0.213, 0.150], abs=0.001)
    assert simulate(design).worst_error < 0.1
