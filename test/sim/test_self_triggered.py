"""The reconstructed law of the paper's Simulation 4, and a gain that is given by hand."""

import numpy as np
import pytest

import et_fleet
from et_core.broadcasts import Reason
from et_core.errors import InputError
from et_fleet.studies.paper import QUOTED
from et_scenario import parse_scenario, scenario_mapping
from et_sim.batch import Batch
from et_sim.simulator import Simulator
from support.scenarios import changed, designed, example

#: Three of the example's pendulums, for three seconds at 200 Hz.
FEW = example(
    "paper-4",
    graph={"followers": 3, "pinned": [1, 3]},
    controller={"period": 0.005},
    simulation={"duration": 3, "initial_states": None},
)


@pytest.mark.slow
def test_the_second_half_has_the_papers_events_as_a_mean_over_starts():
    design = designed(example("paper-4"))
    starts = np.random.default_rng(4).uniform(-0.15, 0.15, (5, 21, 2))
    traces = et_fleet.simulate_many(et_fleet.vary(design, initial_states=each) for each in starts)
    second_halves = [trace.figures()["events_by_half"][1] for trace in traces]
    assert np.mean(second_halves) == pytest.approx(QUOTED[3].events_by_half[1], rel=0.15)
    assert max(trace.final_error for trace in traces) < 1e-4


def test_the_first_event_comes_when_the_formula_says():
    """One follower, so that db/dt = ‖A‖b + r with a constant r, and a constant threshold."""
    lone = {"followers": 1, "pinned": [1]}
    simulation = {"duration": 1, "initial_states": [[0, 0], [0.1, -0.2]]}
    controller = {"period": 1e-3, "trigger": {"nu": 0, "gamma": 0.05}}
    design = designed(changed(FEW, graph=lone, controller=controller, simulation=simulation))
    simulator, shared = Simulator(Batch([design])), design.fleet.shared
    while not simulator.followers.u.any():
        simulator.step()
    z, a = simulator.followers.z[0].copy(), np.linalg.norm(shared.A, 2)
    r = np.linalg.norm(shared.A @ z) + np.linalg.norm(shared.B @ shared.K @ z)
    wanted = np.log1p(a * (0.1 * np.linalg.norm(z) + 0.05) / r) / a
    (trace,) = simulator.run()
    engaged, fired = (
        trace.broadcast_times[trace.broadcast_reasons == reason][0]
        for reason in (Reason.ENGAGE, Reason.TRIGGER)
    )
    assert wanted <= fired - engaged < wanted + 1e-3


def test_z_stays_within_the_threshold_though_it_is_never_watched():
    simulator = Simulator(Batch([designed(FEW)]))
    followers, used = simulator.followers, []
    while not simulator.world.finished:
        simulator.step()
        held, seconds = followers._held, simulator.world.tick * 0.005
        threshold = 0.1 * np.linalg.norm(held, axis=1) + 0.15 * np.exp(-0.2 * seconds)
        stale = np.linalg.norm(followers.z - held, axis=1) * followers.supervisor.engaged
        used.append((stale / threshold).max())
    assert 0.3 < max(used) <= 1


def test_a_dead_neighbours_last_z_causes_no_more_events():
    world = {"events": [{"at": 0.2, "stop": 2}]}
    controller = {"feedback": "sensor", "heartbeat": 0.1, "trigger": {"sigma": 3, "gamma": 1e-3}}
    mapping = changed(FEW, world=world, controller=controller, simulation={"duration": 12})
    trace = et_fleet.simulate(designed(mapping))
    late = (trace.broadcast_robots == 3) & (trace.broadcast_times > 11)
    assert np.count_nonzero(late & (trace.broadcast_reasons == Reason.TRIGGER)) < 40  # Of 200.


def test_a_given_gain_is_kept_and_written_back():
    scenario = parse_scenario(scenario_mapping(parse_scenario(FEW)))
    assert et_fleet.design(scenario).fleet.shared.K.tolist() == [[2.63, 7.24]]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"controller": {"K": [-2.63, -7.24]}}, "controller.K does not steady.*sign"),
        ({"controller": {"K": [1, 2, 3]}}, "controller.K"),
        ({"controller": {"law": "theorem1"}}, "controller.K: theorem1 takes its gain from Q and R"),
        ({"goal": {"tracking_error": 1}}, "controller.K: a design from a goal chooses the gain"),
    ],
)
def test_a_gain_that_cannot_be_kept_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        designed(changed(FEW, **changes))
