"""The simulator that runs the nodes' own agents."""

import numpy as np
import pytest

from et_core.errors import InputError
from et_sim.agent_simulator import AgentSimulator, Clock, simulate_agents, unaligned_clocks
from et_sim.simulator import simulate
from support.formations import accelerated, convoy, straight, tuned
from support.scenarios import changed, designed, small

#: A robot that is steered by its speed, behind a leader that is driven at random.
SLIDER = {
    "plant": {"A": [[0]], "B": [[1]]},
    "graph": {"followers": 1, "edges": [], "pinned": [1]},
    "controller": {"law": "relay", "period": 0.05, "Q": 25, "R": 1, "drift": 0.02},
    "world": {"leader_max_input": 1, "delay": 0.05},
    "simulation": {"duration": 6, "initial_states": [[0], [0]]},
}
LOSSY = {"loss": 0.2, "loss_burst": 0.1}
SHAPES = {"shapes": {"wide": {1: [-1.2, 0], 2: [-2.4, 0]}}}


@pytest.mark.parametrize(
    "mapping",
    [
        small(world={"delay": 0.03, "sensor_noise": 0.001}, simulation={"duration": 1}),
        changed(SLIDER, world=LOSSY),
        tuned(
            convoy(
                2,
                graph=SHAPES,
                world={"events": [{"at": 1, "shape": "wide"}]},
                simulation=straight(0.3, 3),
            )
        ),
    ],
    ids=["pendulums", "lossy", "convoy"],
)
def test_in_lock_step_it_gives_the_trace_of_simulate(mapping):
    design = designed(mapping)
    ours, theirs = simulate_agents(design), simulate(design)
    rounding = 1e-4 if design.scenario.placed else 1e-9  # The wire rounds a trail.
    assert ours.states == pytest.approx(theirs.states, abs=rounding)
    assert ours.broadcast_times.tolist() == theirs.broadcast_times.tolist()
    for figure, value in theirs.figures().items():
        if isinstance(value, int | dict):
            assert ours.figures()[figure] == pytest.approx(value, abs=rounding)


def test_each_robot_ticks_at_its_own_phase_behind_the_leader_of_simulate():
    design = designed(SLIDER)
    fleet = AgentSimulator(design, [Clock(), Clock(phase=0.5)], samples=10**6)
    trace, aligned = fleet.run(), simulate(design, samples=10**6)
    assert fleet.agents[0].now - fleet.agents[1].now == -25_000_000
    changes = trace.times[1:][np.diff(trace.inputs[:, 0, 0]) != 0]
    assert len(changes) > 50 and changes % 0.05 == pytest.approx(0.025)
    assert trace.states[::2, 0] == pytest.approx(aligned.states[:, 0])
    # News that just misses a tick waits half a period longer.
    assert aligned.worst_error < trace.worst_error < 1.5 * aligned.worst_error


def test_a_base_that_integrates_its_input_does_so_once_a_period():
    design = designed(tuned(accelerated(convoy(1, simulation=straight(0.3, 3)))))
    together = simulate_agents(design, [Clock()] * 2)
    apart = simulate_agents(design, [Clock(), Clock(phase=0.75)])
    assert apart.worst_error == pytest.approx(together.worst_error, rel=0.3)


def test_drawn_phases_follow_the_seed_and_are_not_all_the_same():
    design = designed(small())
    clocks = unaligned_clocks(design)
    assert clocks == unaligned_clocks(design) and len(clocks) == 4
    assert clocks[0].phase != clocks[1].phase
    with pytest.raises(InputError, match="give 4 clocks"):
        AgentSimulator(design, clocks[1:])
