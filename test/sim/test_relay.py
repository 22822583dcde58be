"""Law relay on the shipped examples, beside the paper's law."""

import numpy as np
import pytest

from et_fleet import simulate, simulate_many, vary
from et_sim.agent_simulator import Clock, simulate_agents
from support.scenarios import designed, example


def on_twenty_seeds(**controller):
    design = designed(example("relay", controller=controller))
    return simulate_many([vary(design, seed=seed) for seed in range(1, 21)], samples=1)


@pytest.mark.slow
def test_it_is_closer_and_quieter_than_the_papers_law_on_the_papers_example():
    relay = {"law": "relay", "feedback": "sensor", "trigger": None}
    ours = simulate(designed(example("paper-1", controller=relay)))
    papers = simulate(designed(example("paper-1")))
    assert ours.final_error < papers.final_error
    assert ours.messages < papers.messages / 10


def test_the_relay_example_is_the_world_of_the_field_example():
    assert example("relay", controller=None) == example("field", controller=None)


@pytest.mark.slow
def test_the_pendulum_predictor_is_closer_and_quieter_than_the_linear_one_on_every_seed():
    pendulum, linear = on_twenty_seeds(), on_twenty_seeds(predictor="linear", drift=0.01)
    assert len({trace.final_error for trace in pendulum}) == 20
    assert max(each.final_error for each in pendulum) < min(each.final_error for each in linear)
    assert max(each.messages for each in pendulum) < min(each.messages for each in linear)


@pytest.mark.parametrize("restart", [2.1, 2.2, 2.3, 2.4])
def test_a_periodic_relay_falls_into_step_with_a_leader_that_sends_at_a_new_phase(restart):
    period, interval, followers = 0.02, 0.5, 4
    chain = {
        "plant": {"A": [[0]], "B": [[1]]},
        "graph": {"followers": followers, "edges": "path", "pinned": [1]},
        "controller": {"law": "relay", "period": period, "interval": interval, "Q": 1, "R": 1},
        "world": {"events": [{"at": 2.05, "stop": "leader"}, {"at": restart, "restart": "leader"}]},
        "simulation": {"duration": 10},
    }
    trace = simulate(designed(chain))
    times, robots = trace.broadcast_times, trace.broadcast_robots
    leader = times[(robots == 0) & (times > 3) & (times < 9)]
    last = times[(robots == followers) & (times > leader[0])][: len(leader)]
    assert np.all(last - leader <= 2 * period * followers)
    assert np.diff(last) == pytest.approx(interval)


@pytest.mark.parametrize("phases", [(0, 0, 0, 0), (0, 0.75, 0.25, 0.5)])
def test_a_periodic_relay_of_the_nodes_agents_sends_once_an_interval(phases):
    chain = {
        "plant": {"A": [[0]], "B": [[1]]},
        "graph": {"followers": 3, "edges": "path", "pinned": [1]},
        "controller": {"law": "relay", "period": 0.05, "interval": 0.5, "Q": 1, "R": 1},
        "world": {"leader_max_input": 1, "delay": 0.001},
        "simulation": {"duration": 9},
    }
    trace = simulate_agents(designed(chain), [Clock(phase=phase) for phase in phases])
    late = trace.broadcast_robots[trace.broadcast_times >= 4]  # The greetings are over.
    assert np.bincount(late).tolist() == [10] * 4
