"""A convoy of processes on wall time, on a radio that falls dead now and then."""

import pytest

from et_design.designer import design
from et_scenario import parse_scenario
from et_sim.wiring import wired_for
from support.scenarios import example
from support.sniffer import DATA
from support.wall_run import run_over_radio

pytestmark = [pytest.mark.ros, pytest.mark.netns]

OUTAGE = 0.9
#: The radio dies just as the leader changes to each of these speeds and turn rates.
CHANGES = {4: (0.3, 0.25), 7: (0.3, -0.25), 10: (0.3, 0.25), 13: (0, 0)}


def test_a_convoy_with_a_time_gap_keeps_its_goal_through_outages(tmp_path, network, processes):
    leader = [[0, 0, 0], [2, 0.3, 0]]
    for start, twist in CHANGES.items():
        leader += [[start, *leader[-1][1:]], [start + 1, *twist]]
    convoy = example(
        "convoy",
        graph={"time_gap": 2},
        # As designed for the example's goal, with no loss. A design takes too long for a test.
        controller={"Q": 1, "R": 0.053, "drift": 0.07, "look_ahead": 1.87, "estimator_rate": 8.7},
        # The last follower is 8 s behind the leader.
        simulation={"duration": max(CHANGES) + 10, "leader_input": leader},
    )
    designed = design(wired_for("builtin", parse_scenario(convoy), lockstep=False))
    outages = [(start, OUTAGE) for start in CHANGES]
    real, logs = run_over_radio(designed, tmp_path, processes, network, 0, outages)
    spoken = [packet.time for packet in real["captured"] if packet.kind == DATA]
    hit = [start for start in CHANGES if any(0.1 < time - start < OUTAGE for time in spoken)]
    assert len(hit) >= len(CHANGES) - 1 and real["lost"] >= len(hit)
    assert real["worst_error"] < designed.scenario.max_error, logs
