"""A varied recording is still a motion that the scenario's leader can make."""

import numpy as np
import pytest

from et_scenario import parse_scenario
from et_scenario.formation import starting_places
from et_sim.leader_run import leader_run
from et_sim.varied_recordings import Variations, at_top_pace, inputs_of, share_of_limit
from support.driven import carts, weaving
from support.scenarios import changed, example

PERIOD, TIMES = 0.02, np.arange(0, 30.01, 0.02)


def trials(mapping, count=12):
    variations = Variations(parse_scenario(mapping))
    return [variations.trial(seed, PERIOD) for seed in range(count)]


def recorded(A, B, *states, **sections):
    graph = {"followers": 1, "edges": [], "pinned": [1]}
    simulation = {"leader_trace": np.column_stack([TIMES, *states]).tolist()}
    base = {"plant": {"A": A, "B": B}, "graph": graph, "goal": {"max_error": 1}}
    return changed(base, simulation=simulation, **sections)


SIN, COS = np.sin(TIMES), np.cos(TIMES)
PLANTS = {
    "cart": carts(simulation={"leader_trace": weaving(30)}),
    "lagging car": recorded(
        [[0, 2, 0], [0, 0, 1], [0, 0, -5]], [0, 0, 5], 2 * (TIMES + SIN), 1 + COS, -SIN
    ),
    "oscillator": recorded([[0, 1], [-4, 0]], [0, 1], SIN, COS),
}


@pytest.mark.parametrize("name", PLANTS)
def test_it_obeys_the_model_and_the_followers_start_in_their_places(name):
    varied = trials(PLANTS[name])
    for scenario in varied:
        plant, trace = scenario.plant, scenario.simulation.leader_trace
        states, rates = trace.at(TIMES)
        assert np.abs(np.gradient(states, TIMES, axis=0) - rates)[1:-1, :-1].max() < 0.02
        assert np.abs(np.diff(states, axis=0) - PERIOD * rates[1:]).max() < 0.05
        assert np.abs(rates - states @ plant.A.T)[:, :-1].max() < 0.01
        start = scenario.simulation.initial_states
        assert np.allclose(start, [states[0], *starting_places(scenario)])
    ends = {round(each.simulation.leader_trace.states[-1, 0], 2) for each in varied}
    assert min(ends) < 0 < max(ends) and (len(ends) == 2 if name == "oscillator" else len(ends) > 8)


@pytest.mark.parametrize(("limit", "fastest"), [(4, 1.1), (2.9, 1.05), (2.65, 1)])
def test_it_is_played_faster_only_within_the_leaders_limit(limit, fastest):
    mapping = changed(PLANTS["cart"], world={"leader_max_input": limit})
    top = at_top_pace(parse_scenario(mapping))
    assert top.simulation.duration == pytest.approx(30 / fastest)
    shares = [share_of_limit(each) for each in trials(mapping, 30)]
    assert min(shares) < 0.9 * max(shares) and max(shares) <= share_of_limit(top) * 1.001 <= 1


def test_a_steady_recording_is_only_slowed_and_cars_that_keep_apart_never_reverse():
    rows = np.column_stack([TIMES, 20 * TIMES + 0.1 * SIN, 20 + 0.1 * COS]).tolist()
    for scenario in trials(carts(goal={"min_separation": 1}, simulation={"leader_trace": rows})):
        speeds = scenario.simulation.leader_trace.states[:, 1]
        assert 17.8 < speeds.min() and speeds.max() < 20.2
        assert scenario.simulation.initial_states[:, 1] == pytest.approx(speeds[0])


def circling(**sections):
    """A convoy whose leader goes round a circle in surges, at up to 0.5 m/s and 0.25 rad/s."""
    travelled = 0.25 * (TIMES - SIN)
    rows = np.column_stack([TIMES, 2 * np.sin(travelled / 2), 2 - 2 * np.cos(travelled / 2)])
    simulation = {"leader_input": None, "duration": None, "leader_trace": rows.tolist()}
    convoy = example("convoy", simulation=simulation, controller={"max_speed": 1})
    return changed(convoy, **sections)


@pytest.mark.parametrize(
    ("sections", "fastest"),
    [
        ({}, 1.1),
        ({"controller": {"max_speed": 0.6}}, 1),
        ({"world": {"leader_max_speed": 0.53}}, 1.05),
        ({"world": {"leader_max_speed": 0.6, "leader_max_turn_rate": 0.26}}, 1.025),
        ({"world": {"leader_max_speed": 0.6, "leader_max_acceleration": 0.28}}, 1.05),
    ],
)
def test_it_is_played_faster_only_within_the_limits_of_the_drives(sections, fastest):
    assert Variations(parse_scenario(circling(**sections))).paces == (0.9, fastest)


def test_a_wheeled_leader_never_jumps_sideways_or_backs_into_its_convoy():
    turned = []
    for scenario in trials(circling(), 6):
        assert inputs_of(scenario, scenario.simulation.leader_trace).max() < 0.56
        headings = np.unwrap(leader_run(scenario).headings[:, 0])
        assert np.abs(np.diff(headings)).max() < 0.05
        turned.append(headings[-1])
    assert min(turned) < -2.5 and max(turned) > 2.5
