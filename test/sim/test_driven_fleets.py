"""A driven leader, observers, actuators and links in the simulator."""

import numpy as np
import pytest

from et_core.broadcasts import Reason
from et_sim.batch import Batch
from et_sim.radio import Radio
from et_sim.simulator import Simulator, simulate
from support.driven import tuned_carts
from support.scenarios import designed

THEOREM1 = {"law": "theorem1", "R": 0.2, "drift": 0.02}
TRIGGER = {"mu": 0.01, "nu": 0, "sigma": 1, "omega": 1e-4, "gamma": 10}
STEADY = {"leader_trace": None, "leader_input": [[0, 1]], "duration": 10}
IN_PLACE = [[0, 0], [-2, 0], [-4, 0]]


@pytest.mark.parametrize(
    "law", [{}, {**THEOREM1, "trigger": TRIGGER}, {**THEOREM1, "law": "periodic", "interval": 0.1}]
)
def test_every_law_feeds_the_leaders_input_forward(law):
    def lag_behind(**world):
        simulation = {**STEADY, "initial_states": IN_PLACE}
        scenario = tuned_carts(controller=law, world=world, simulation=simulation)
        return simulate(designed(scenario)).distances[-20:].max()

    assert lag_behind(leader_max_input=1) < 0.3 * lag_behind()


def test_the_leaders_input_travels_only_along_the_links():
    cut = {"events": [{"at": 0.5, "link_down": [1, 2]}]}
    trace = simulate(designed(tuned_carts(world=cut, simulation={"duration": 4})))
    assert (
        trace.worst_error_by_robot["follower_1"]
        < 0.3
        < 2
        < trace.worst_error_by_robot["follower_2"]
    )


def test_a_follower_stops_speeding_up_once_a_heartbeat_is_missed():
    world = {"leader_max_input": 1, "events": [{"at": 3, "stop": "leader"}]}
    simulation = {**STEADY, "initial_states": IN_PLACE}
    trace = simulate(designed(tuned_carts(world=world, simulation=simulation)))
    speeds = trace.states[:, 1:, 1]
    assert speeds[trace.times < 3].max() > 2.8 and speeds.max() < 4.5


def test_an_observer_finds_the_speed_that_the_sensor_does_not_give():
    scenario = tuned_carts(plant={"C": [1, 0]}, world={"sensor_noise": 0.001})
    simulator = Simulator(Batch([designed(scenario)]))
    for _ in range(60):
        truth = simulator.plant.state[1:].copy()
        simulator.step()
    assert truth[:, 1].min() > 3 and np.abs(simulator.followers.x - truth).max() < 0.05


def test_an_actuator_lags_and_falls_short_as_it_is_told_to():
    world = {"actuator_lag": 0.5, "actuator_strength": 0.8, "events": [{"at": 0, "stop": "leader"}]}
    scenario = tuned_carts(world=world, controller={"safe_command": 2}, simulation={"duration": 1})
    speed = simulate(designed(scenario)).states[-1, 1, 1]
    assert speed == pytest.approx(0.8 * 2 * (1 - 0.5 * (1 - np.exp(-2))))


def test_a_random_leader_uses_its_limit_and_depends_on_the_seed():
    def inputs(seed):
        simulation = {"leader_trace": None, "duration": 30, "seed": seed}
        scenario = tuned_carts(world={"leader_max_input": 2}, simulation=simulation)
        return simulate(designed(scenario)).leader_inputs

    assert np.abs(inputs(0)).max() == pytest.approx(2) and not np.allclose(inputs(0), inputs(1))


@pytest.mark.parametrize("repair", [0, 0.05])
def test_copies_are_counted_and_spare_the_heartbeats_that_dds_repairs(repair):
    def reasons(copies):
        scenario = tuned_carts(
            controller={"copies": copies, "drift": 0.6}, world={"repair": repair}
        )
        return np.bincount(simulate(designed(scenario)).broadcast_reasons, minlength=len(Reason))

    once, thrice = reasons(1), reasons(3)
    assert once[Reason.HEARTBEAT] and once[Reason.DRIFT] and not once[Reason.COPY]
    assert thrice[: Reason.COPY].tolist() == once[: Reason.COPY].tolist()
    copied = once.sum() - (3 * once[Reason.HEARTBEAT] if repair else 0)
    assert thrice[Reason.COPY] == pytest.approx(2 * copied, abs=6)


def arrivals(every, **world):
    """Send from the leader every so many ticks. Returns each one's wait in ticks, or NaN."""
    radio = Radio(Batch([designed(tuned_carts(world={"delay": 0, **world}))]))
    waits = np.full(12_000 // every, np.nan)
    for tick in range(len(waits) * every):
        for _, _, sent in radio.arrivals(tick):
            waits[sent // every] = tick - sent
        if tick % every == 0:
            radio.send(tick, np.array([0]), tick)
    return waits, int(radio.repairs[0])


def test_bursts_keep_the_share_that_is_lost_and_last_as_long_as_asked():
    lost = np.isnan(arrivals(1, loss=0.2, loss_burst=0.5, repair=0)[0])
    spells = np.count_nonzero(np.diff(lost.astype(int)) == 1)
    assert lost.mean() == pytest.approx(0.2, abs=0.04)
    assert 0.05 * lost.sum() / spells == pytest.approx(0.5, rel=0.25)


def test_a_lost_broadcast_is_repaired_unless_a_newer_one_has_gone_out():
    waits, repairs = arrivals(20, loss=0.2, repair=0.05)
    assert not np.isnan(waits).any() and (waits > 1).mean() == pytest.approx(0.2, abs=0.05)
    assert (waits > 1).sum() < repairs < 2 * (waits > 1).sum()
    assert arrivals(1, loss=0.2, repair=0.1)[1] == 0
