"""A goal in metres, met by processes on wall time over links that really drop packets."""

import numpy as np
import pytest

from et_design.designer import design
from et_scenario import parse_scenario
from et_sim.simulator import simulate
from et_sim.wiring import wired_for
from support.sniffer import CONTROL, DATA
from support.wall_run import run_over_radio

pytestmark = [pytest.mark.ros, pytest.mark.netns]

#: Slow robots, so that a busy machine's stalls are small beside what the design allows for.
CARTS = {
    "plant": {"A": [[0, 1], [0, 0]], "B": [0, 1], "positions": [0]},
    "graph": {"followers": 2, "edges": "path", "pinned": [1], "offsets": {1: [-2, 0], 2: [-4, 0]}},
    "controller": {  # Given, since a design takes too long for a test.
        "law": "relay",
        "period": 0.05,
        "max_input": 3,
        "sensor_timeout": 2,
        "Q": [[1, 0], [0, 0.012]],
        "R": 0.0013,
        "drift": 0.034,
        "look_ahead": 1.0,
        "estimator_rate": 27.5,
    },
    "world": {"actuator_lag": 0.1, "delay": 0.1, "loss": 0.1, "leader_max_input": 1},
    "simulation": {"duration": 10, "seed": 1},
}


def test_followers_keep_their_places_behind_a_generated_leader(tmp_path, network, processes):
    designed = design(wired_for("builtin", parse_scenario(CARTS), lockstep=False))
    simulated = simulate(designed)
    assert abs(simulated.states[:, 0, 0] - simulated.states[0, 0, 0]).max() > 1
    real, logs = run_over_radio(designed, tmp_path, processes, network, 0.1)
    assert real["worst_error"] < 0.3 and real["lost"], logs
    # Real nodes greet each other in their first seconds, and simulated ones start together.
    captured = sum(each.kind in (DATA, CONTROL) and each.time > 4 for each in real["captured"])
    counted = simulated.packets * np.mean(simulated.broadcast_times > 4)
    assert captured == pytest.approx(counted, rel=0.5)
