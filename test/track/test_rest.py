"""A fleet that stands in its places is nearly silent, and wakes with its leader."""

import numpy as np
import pytest

import et_fleet
from et_sim.agent_simulator import AgentSimulator
from support.formations import convoy, tuned
from support.scenarios import changed, designed

#: It drives, stands from 4 s to 34 s, and drives on.
BREAK = [[0, 0, 0], [1, 0.3, 0], [3, 0.3, 0], [4, 0, 0], [34, 0, 0], [36, 0.3, 0]]


def waiting(**sections):
    fleet = tuned(convoy(3, simulation={"leader_input": BREAK, "duration": 42}))
    return changed(fleet, **sections)


def rate(trace, start, end):
    """Broadcasts a second from each robot."""
    sent = np.count_nonzero((trace.broadcast_times >= start) & (trace.broadcast_times < end))
    return sent / (end - start) / trace.states.shape[1]


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"graph": {"time_gap": 1}}])
def test_nodes_at_rest_are_nearly_silent_find_nothing_wrong_and_wake_in_time(changes):
    simulator = AgentSimulator(designed(waiting(**changes)))
    while simulator.time < 33:
        simulator.step()
        if simulator.time > 12:
            assert all(agent.engaged for agent in simulator.agents[1:])
    assert not any(agent.troubles() for agent in simulator.agents)
    assert not any(a.trouble_with(name) for a in simulator.agents[1:] for name in a.inboxes)
    trace = simulator.run()
    assert rate(trace, 14, 34) < 0.3 and rate(trace, 36, 42) >= 1
    assert trace.worst_error < 0.07


@pytest.mark.slow
def test_a_leader_that_creeps_is_not_at_rest():
    creeping = {"leader_input": [[0, 0.015, 0]], "duration": 20}
    trace = et_fleet.simulate(designed(waiting(simulation=creeping)))
    assert rate(trace, 5, 20) >= 1 and trace.worst_error < 0.07


@pytest.mark.slow
def test_a_heartbeat_that_is_given_holds_at_rest_too_unless_that_has_its_own():
    given, both = (
        et_fleet.simulate(designed(waiting(controller=controller, simulation={"duration": 34})))
        for controller in ({"heartbeat": 0.5}, {"heartbeat": 0.5, "rest_heartbeat": 2})
    )
    assert rate(given, 14, 34) == pytest.approx(2, rel=0.1)
    assert rate(both, 14, 34) == pytest.approx(0.5, rel=0.15)


@pytest.mark.slow
def test_a_leader_that_dies_at_rest_is_missed():
    design = designed(waiting(world={"events": [{"at": 12, "stop": "leader"}]}))
    shared = design.fleet.shared
    lost_at = 12 + shared.at_rest(shared.neighbour_timeout) + 0.5
    simulator = AgentSimulator(et_fleet.vary(design, duration=lost_at))
    simulator.run()
    assert not any(agent.engaged for agent in simulator.agents[1:])
