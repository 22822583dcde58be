"""Faults, scripted events and batches in the simulator."""

import numpy as np
import pytest

from et_core.broadcasts import Reason
from et_core.errors import RunError
from et_core.supervisor import Mode
from et_sim.batch import Batch
from et_sim.radio import Radio
from et_sim.simulator import Simulator, simulate, simulate_many
from et_sim.trace import Trace
from support.scenarios import designed, small

WAITING, TRACKING, DEGRADED, SAFE, _ = Mode
LAWS = ["theorem1", "periodic", "relay"]


def modes_at(mapping, *times):
    batch = Batch([designed(mapping)])
    simulator, seen = Simulator(batch), []
    for seconds in times:
        while simulator.world.tick < batch.tick_at(seconds):
            simulator.step()
        seen.append(simulator.followers.supervisor.mode.tolist())
    return seen, simulator.run()[0]


def scripted(law, *events, **graph):
    return small(
        graph=graph,
        controller={"law": law, "heartbeat": 0.1},
        world={"events": list(events)},
        simulation={"duration": 12},
    )


@pytest.mark.parametrize("law", LAWS)
def test_followers_behind_a_stopped_robot_go_safe_and_recover(law):
    script = {"at": 1, "stop": 2}, {"at": 3, "restart": 2}
    seen, trace = modes_at(scripted(law, *script), 1.3, 1.7, 3.5)
    assert seen == [[TRACKING, WAITING, TRACKING], [TRACKING, WAITING, SAFE], [TRACKING] * 3]
    held, timed_out = (trace.inputs[np.searchsorted(trace.times, t), 1, 0] for t in (1.4, 1.6))
    assert held != 0 == timed_out
    assert trace.final_error < 1e-4


@pytest.mark.parametrize("law", [*LAWS, "theorem2"])
def test_a_cycle_notices_that_the_leader_is_gone(law):
    script = {"at": 1, "stop": "leader"}, {"at": 4, "restart": "leader"}
    seen, trace = modes_at(scripted(law, *script, edges="ring", directed=False), 0.9, 2.5, 3.9, 4.5)
    assert seen == [[TRACKING] * 3, [SAFE] * 3, [SAFE] * 3, [TRACKING] * 3]
    assert (trace.broadcast_reasons == Reason.STATUS).sum() == 3


@pytest.mark.parametrize("law", LAWS)
def test_a_follower_with_another_way_to_the_leader_only_degrades(law):
    script = {"at": 1, "link_down": [2, 3]}, {"at": 3, "link_up": [2, 3]}
    seen, trace = modes_at(scripted(law, *script, pinned=[1, 3]), 2, 3.5)
    assert seen == [[TRACKING, TRACKING, DEGRADED], [TRACKING] * 3]
    assert trace.final_error < 1e-4


@pytest.mark.parametrize(("law", "reacts"), [("theorem1", True), ("relay", False)])
def test_a_push_is_corrected_and_only_under_relay_goes_unnoticed_downstream(law, reacts):
    calm = simulate(designed(scripted(law)))
    pushed = simulate(designed(scripted(law, {"at": 4, "push": 2, "change": [0.3, 0]})))
    assert pushed.errors[400] - pushed.errors[399] == pytest.approx(0.09, abs=0.01)
    assert (abs(pushed.states - calm.states)[:, 3].max() > 0.01) == reacts
    assert pushed.final_error < 1e-4


def test_the_radio_loses_its_share_and_delays_the_rest():
    radio = Radio(Batch([designed(small(world={"loss": 0.3, "delay": 0.025}))]))
    arrived = 0
    for tick in range(2000):
        radio.send(tick, np.arange(4), tick)
        for links, _, sent_at in radio.arrivals(tick):
            assert tick - sent_at == 3
            arrived += len(links)
    assert arrived / 6000 == pytest.approx(0.7, abs=0.02)


def test_noise_fills_its_bound_and_never_passes_it():
    simulator = Simulator(Batch([designed(small(world={"sensor_noise": 0.01}))]))
    noise = []
    for _ in range(300):
        noise.append(simulator.world.sense() - simulator.plant.state)
        simulator.step()
    assert 0.0099 < abs(np.array(noise)).max() <= 0.01
    assert len(np.unique(np.array(noise))) == 300 * 4 * 2


def test_a_fleet_runs_the_same_alone_and_in_a_batch():
    world = {"sensor_noise": 1e-4, "disturbance": 0.01, "loss": 0.2}
    designs = [
        designed(
            small(
                world={**world, "delay": 0.01 * k},
                graph={"followers": 2 + k},
                simulation={"seed": k, "duration": 1},
            )
        )
        for k in range(3)
    ]
    designs.insert(1, designed(small(controller={"law": "relay"})))
    for design, batched in zip(designs, simulate_many(designs), strict=True):
        alone = simulate(design)
        assert batched.broadcast_robots.tolist() == alone.broadcast_robots.tolist()
        assert batched.errors == pytest.approx(alone.errors, rel=1e-6)
        assert batched.states == pytest.approx(alone.states, abs=1e-9)


@pytest.mark.slow
def test_a_run_that_blows_up_says_so():
    runaway = small(
        plant={"A": [[0, 1], [400, 0]]},
        controller={"period": 0.002, "law": "relay"},
        simulation={"dynamics": "linear", "duration": 60},
    )
    with pytest.raises(RunError, match="grew without bound"):
        simulate(designed(runaway))


def test_the_figures_of_a_known_trace():
    times = np.linspace(0, 10, 101)
    said = [
        (0, 1, 0),
        (0.1, 1, 1),
        (1, 1, 2),
        (1.1, 2, 3),
        (4, 1, 3),
        (4.2, 0, 3),
        (4.5, 1, 4),
        (6, 1, 2),
    ]
    when, who, why = map(np.array, zip(*said, strict=True))
    trace = Trace(
        duration=10.0,
        error_times=times,
        errors=10 - times,
        times=times,
        states=None,
        inputs=None,
        broadcast_times=when,
        broadcast_robots=who,
        broadcast_reasons=why,
    )
    figures = trace.figures()
    assert (figures["messages"], figures["events"], figures["events_by_half"]) == (8, 4, [3, 1])
    assert figures["min_gap_by_half"] == [3, 2]
    assert (figures["final_error"], figures["integral_error"]) == pytest.approx((1, 50))
