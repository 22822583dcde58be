"""With an exact model, the z that each follower generates is the true (M ⊗ I)ε."""

import numpy as np
import pytest

from et_core.broadcasts import EVENTS
from et_sim.batch import Batch
from et_sim.simulator import Simulator
from support.scenarios import designed, example


@pytest.mark.parametrize("feedback", ["sensor", "model"])
@pytest.mark.parametrize("name", ["paper-1", "paper-2"])
@pytest.mark.parametrize("formation", [False, True])
def test_local_z_is_the_true_z(name, feedback, formation):
    # Odd followers have far higher thresholds, so they sit through many neighbour events.
    nu = [20 if k % 2 else 0.02 for k in range(20)]
    offsets = {"follower_2": [0.1, 0], "follower_9": [-0.2, 0]}
    design = designed(
        example(
            name,
            graph={"offsets": offsets if formation else None},
            controller={"feedback": feedback, "period": 0.002, "trigger": {"nu": nu}},
            simulation={"duration": 2},
        )
    )
    graph, simulator = design.scenario.graph, Simulator(Batch([design]))
    simulator.step()  # The handshake.
    while not simulator.world.finished:
        x = simulator.plant.state.copy()
        simulator.step()
        assert abs(simulator.followers.z - graph.M @ (x[0] + graph.offsets - x[1:])).max() < 1e-9

    (trace,) = simulator.world.traces()
    is_event = np.isin(trace.broadcast_reasons, EVENTS)
    own, neighbour = (
        trace.broadcast_times[is_event & (trace.broadcast_robots == k)] for k in (4, 3)
    )
    assert np.diff(np.searchsorted(neighbour, own)).max() >= 3
