"""Followers that drive where the leader has already been."""

import numpy as np
import pytest
import yaml

import et_fleet
from et_core.errors import InputError
from et_scenario import dump_scenario, parse_scenario
from et_sim.agent_simulator import simulate_agents
from support.driven import tuned_carts, weaving
from support.formations import convoy, off_path, tuned, wedge
from support.scenarios import changed, designed

BEST_EFFORT = {"qos": {"profile": "best_effort"}}


def carts(gap=1.0, **sections):
    return changed(tuned_carts(graph={"time_gap": gap}, robot=BEST_EFFORT), **sections)


def outage(start, end, robots=("leader", 1)):
    return [{"at": start, "link_down": list(robots)}, {"at": end, "link_up": list(robots)}]


@pytest.mark.parametrize(
    ("given", "gaps"),
    [(0.5, [0.5, 1.0]), ([0, 1.5], [0, 1.5]), ({2: 0.3, "follower_1": 2}, [2, 0.3])],
)
def test_a_follower_is_where_its_place_was_a_time_gap_ago(given, gaps):
    design = designed(carts(given))
    trace = et_fleet.simulate(design)
    times, positions, _ = np.transpose(weaving())
    due = [np.interp(trace.times - gap, times, positions) - 2 * k for k, gap in enumerate(gaps, 1)]
    assert trace.places[:, :, 0] == pytest.approx(np.transpose(due), abs=2e-3)
    assert abs(trace.states[:, 1:, 0] - np.transpose(due)).max() < 0.1
    again = parse_scenario(yaml.safe_load(dump_scenario(design.scenario)))
    assert again.graph.time_gaps.tolist() == gaps


def test_before_the_start_the_leader_is_taken_to_have_kept_its_speed():
    cruise = [[t, 5 * t, 5] for t in np.arange(0, 6.01, 0.1).tolist()]
    trace = et_fleet.simulate(designed(carts(simulation={"leader_trace": cruise})))
    assert trace.states[0, 1:, 0] == pytest.approx([-7, -14], abs=0.01)
    assert trace.worst_error < 0.1


def test_a_silence_shorter_than_the_slack_costs_nothing():
    silent = {"events": outage(4, 5.2)}
    plain, whole, broken = (
        et_fleet.simulate(designed(fleet))
        for fleet in (
            carts(None, world=silent),
            carts(2, controller={"copies": 3}),
            carts(2, controller={"copies": 3}, world=silent),
        )
    )
    assert plain.worst_error > 2 * broken.worst_error
    assert broken.worst_error == pytest.approx(whole.worst_error, abs=0.005)


def test_delay_does_not_add_up_along_a_chain_and_the_far_links_are_nearly_silent():
    graph = {"followers": 20, "offsets": {k: [-2 * k, 0] for k in range(1, 21)}, "time_gap": 0.5}
    fleet = carts(graph=graph, world={"delay": 0.1}, simulation={"leader_trace": weaving(20)})
    trace = et_fleet.simulate(designed(changed(fleet, controller={"theta": 1, "alpha": 0.5})))
    errors = list(trace.worst_error_by_robot.values())
    assert max(errors) < 1.3 * errors[0] < 0.15
    sent = np.bincount(trace.broadcast_robots)
    assert sent[-2] < 1.3 * trace.duration < sent[0]


@pytest.mark.slow
def test_copies_that_are_spread_over_the_slack_get_through_bursts():
    world = {"loss": 0.1, "loss_burst": 0.1}
    worst = {}
    for gap in (None, 1):
        design = designed(carts(gap, world=world, controller={"copies": 4}))
        traces = et_fleet.simulate_many(et_fleet.vary(design, seed=seed) for seed in range(20))
        worst[gap] = max(each.worst_error for each in traces), traces[0].packets
    assert worst[1][0] < 0.1 < worst[None][0]
    assert worst[1][1] < worst[None][1]


@pytest.mark.slow
@pytest.mark.parametrize("frame", ["trail", "leader"])
def test_it_works_in_frames_that_turn_and_through_a_change_of_shape(frame):
    fleet = convoy(3)
    if frame == "leader":
        fleet = wedge(
            world={"events": [{"at": 6, "shape": "column"}]}, goal={"min_separation": None}
        )
    fleet = tuned(changed(fleet, graph={"time_gap": 0.5}, simulation={"duration": 18}))
    design = designed(fleet)
    # The second sends every broadcast through its wire format.
    for trace in (et_fleet.simulate(design), simulate_agents(design)):
        assert trace.worst_error < 0.07
        assert frame == "leader" or off_path(trace) < 0.03


def test_a_follower_that_restarts_needs_only_one_broadcast():
    events = [{"at": 5, "stop": 2}, {"at": 5.1, "restart": 2}]
    trace = simulate_agents(designed(carts(2, world={"events": events})))
    assert trace.distances[trace.times > 8].max() < 0.1


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"graph": {"time_gap": -1}}, "at least 0"),
        ({"graph": {"time_gap": [1, 2, 3]}}, "one for each of the 2 followers"),
        ({"graph": {"time_gap": {1: 1}}}, "no number for follower_2"),
        ({"graph": {"time_gap": [1, "soon"]}}, "soon"),
        ({"graph": {"time_gap": 200}}, "400 s behind"),
        ({"controller": {"law": "periodic"}}, "needs controller.law: relay"),
    ],
)
def test_a_wrong_time_gap_is_named(changes, cause):
    with pytest.raises(InputError, match=f"graph.time_gap.*{cause}"):
        parse_scenario(changed(carts(None if "graph" in changes else 1), **changes))
