"""Followers keep apart while the radio is silent, and then return to their places."""

from dataclasses import replace

import numpy as np
import pytest

from et_design.formation.room import room_for
from et_fleet import design, load_scenario, simulate, simulate_many, vary
from et_report.goal import misses
from et_scenario import parse_scenario
from et_sim.batch import batch_key
from support.formations import CASES, convoy, off_path, straight, tuned
from support.outages import closed_by_followers, outages
from support.scenarios import changed, designed, example

GRAPHS = {
    "one way": {},
    "both ways": {"directed": False},
    "all": {"edges": [[1, 2], [1, 3], [2, 3]], "directed": False, "pinned": [1, 2, 3]},
}
#: About what the design chooses for examples/convoy.yaml.
SPARING = {"Q": 1, "R": 0.3, "drift": 0.1, "look_ahead": 1.8, "estimator_rate": 8}


def down(link, start, end):
    return [{"at": start, "link_down": link}, {"at": end, "link_up": link}]


def in_worlds(fleet, scripts):
    """Design once, and run with each list of events."""
    found = designed(fleet)
    scenarios = (parse_scenario(changed(fleet, world={"events": each})) for each in scripts)
    return simulate_many(replace(found, scenario=scenario) for scenario in scenarios)


def sparing(**sections):
    return changed(tuned(example("convoy")), controller=SPARING, **sections)


@pytest.mark.slow
@pytest.mark.parametrize("time_gap", [None, 1])
def test_no_follower_closes_a_gap_in_any_outage_and_all_return(time_gap):
    runs = {
        (name, manoeuvre, draw): each
        for name, graph in GRAPHS.items()
        for manoeuvre in ("stop", "turn", "reverse")
        for draw, each in enumerate(outages(0, manoeuvre, 8, graph=graph | {"time_gap": time_gap}))
    }
    for (key, each), trace in zip(runs.items(), simulate_many(runs.values()), strict=True):
        # A follower cannot keep from backing into one that it never hears. The design says so.
        heard_only = key[:2] == ("one way", "reverse")
        assert heard_only == any("graph.edges" in warning for warning in each.warnings), key
        assert closed_by_followers(trace, each.scenario.graph if heard_only else None) < 0.01, key
        assert trace.distances[-1].max() < 0.1, key


def test_a_follower_backs_away_from_a_silent_one_that_cannot_hear_it():
    found = design(load_scenario(CASES / "backs-into-silent.yaml"))
    assert not misses(found.scenario, simulate(found))
    assert any("add these graph.edges: [bo, ada], [cy, bo], [di, cy]" in w for w in found.warnings)


def test_a_convoy_waits_on_the_path_while_its_leader_changes_bends_unheard():
    scripts = [down(["leader", "ada"], start, start + 3) for start in (26, 26.5, 27.5)]
    for trace in in_worlds(sparing(simulation={"duration": 40}), scripts):
        assert off_path(trace) < 0.1 and trace.min_separation > 0.45
        assert trace.worst_error > 0.3 and trace.distances[-1].max() < 0.1


def test_the_room_for_a_silent_robot_grows_until_it_is_given_up():
    """The follower behind hears the leader, but must not drive where its neighbour may be."""
    graph = {"pinned": [1, 2], "frame": "fleet", "directed": False}
    fleet = tuned(convoy(2, graph=graph, simulation=straight(0.2, 36)))
    [trace] = in_worlds(fleet, [[{"at": 3, "stop": 1}]])
    x = trace.states[:, 2, 0]
    assert np.ptp(x[(trace.times > 6) & (trace.times < 14)]) < 0.001
    assert trace.min_separation > 0.45 and trace.distances[-1, 1] < 0.1


def test_a_silent_leader_counts_for_a_follower_that_hears_it_through_another():
    """The second follower's place is behind the leader, and the first one's far to the side."""
    graph = {"frame": "leader", "offsets": {1: [-0.9, 3], 2: [-0.9, 0]}}
    stops = {"duration": 9, "leader_input": [[0, 0, 0], [1, 0.3, 0], [4, 0.3, 0], [4.05, 0, 0]]}
    [trace] = in_worlds(
        tuned(convoy(2, graph=graph, simulation=stops)), [down(["leader", 1], 4, 9)]
    )
    assert trace.min_separation > 0.45


def test_parked_robots_do_not_shuffle_in_their_long_silences():
    backs = [[0, 0, 0], [1, -0.3, 0], [2, -0.3, 0], [3, 0, 0]]
    found = designed(tuned(convoy(3, simulation={"duration": 30, "leader_input": backs})))
    assert found.fleet.shared.formation.retreats
    for trace in simulate_many(vary(found, loss=loss) for loss in (0, 0.2)):
        assert not trace.inputs[trace.times > 12].any()
        assert np.count_nonzero(trace.broadcast_times > 12) < 4 * 18 / 2


def test_followers_add_no_announcements_to_those_of_the_leader():
    trace = simulate(designed(sparing(simulation={"duration": 25})))
    counts = np.bincount(trace.broadcast_robots)
    assert counts.max() <= counts[0] + 3 and trace.packets < 6 * 25 and trace.worst_error < 0.1


def test_a_time_gap_rides_out_a_short_outage():
    fleet = sparing(graph={"time_gap": 2}, simulation={"duration": 16})
    links = ["leader", "ada"], ["ada", "bo"]
    scripts = [down(link, at, at + 0.9) for link in links for at in np.arange(8, 9, 0.2).tolist()]
    assert max(trace.worst_error for trace in in_worlds(fleet, scripts)) < 0.1


def test_robots_speak_more_often_under_loss_unless_copies_make_up_for_it():
    def stride(loss, copies):
        scenario = parse_scenario(example("convoy", world={"loss": loss, "repair": 0}))
        return room_for(scenario, 0.05).stride(copies)

    assert stride(0.1, 1) < stride(0.1, 2) < stride(0.1, 4) == stride(0, 1)


def test_fleets_with_and_without_a_separation_are_stepped_together():
    world = {"events": [{"at": 2, "block": 1}]}
    apart = designed(tuned(convoy(2, world=world, simulation=straight(0.3, 7))))
    shared = apart.fleet.shared

    def keeping(**settings):
        changed = replace(shared, formation=replace(shared.formation, **settings))
        return replace(apart, fleet=replace(apart.fleet, shared=changed))

    designs = [keeping(separation=0, berth=0, stride=None), keeping(stride=None), apart]
    assert len({batch_key(each) for each in designs}) == 1
    together = simulate_many(designs)
    assert together[0].min_separation < 0.1 and together[2].min_separation > 0.45
    for each, trace in zip(designs, together, strict=True):
        assert simulate(each).states == pytest.approx(trace.states, abs=1e-6)
