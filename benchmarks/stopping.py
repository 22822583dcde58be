"""The fleets of [Recorded leaders](#recorded-leaders-driven) are designed for 10% loss, and the
nodes' own agents run them at that loss. Each of ten seeds takes another tenth of the recording.
Five seeds lose their packets in bursts of 0.1 s, which the design does not expect, so some warnings
are true. A stop is a tick at which a follower has stopped following. For the last two columns, the
leader's node is killed at top speed. At rest means under 1% of that speed.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.recorded import NAMES, reference
from docs.generate.blocks import table
from et_design.designer import design
from et_design.result import Design
from et_scenario.model import RobotSwitch
from support.agent_fleet import AgentFleet

_SEEDS, _BEFORE_THE_KILL, _AFTER_IT = 10, 3.0, 20.0


def _part(result: Design, start: float, seconds: float, seed: int, **world: object) -> AgentFleet:
    scenario = result.scenario
    trace = scenario.simulation.leader_trace
    assert trace is not None
    first = int(np.searchsorted(trace.times, start))
    times, states = trace.times[first:] - trace.times[first], trace.states[first:]
    simulation = replace(
        scenario.simulation,
        leader_trace=replace(trace, times=times, states=states, rates=trace.rates[first:]),
        initial_states=np.vstack([states[0], states[0] + scenario.graph.offsets]),
        duration=seconds,
        seed=seed,
    )
    changed = replace(scenario, simulation=simulation, world=replace(scenario.world, **world))
    return AgentFleet(replace(result, scenario=changed))


def _false_alarms(lossy: Design) -> list[str]:
    span = lossy.scenario.simulation.duration / _SEEDS
    samples = refused = troubles = stops = 0
    for seed in range(_SEEDS):
        fleet = _part(lossy, seed * span, span, seed, loss_burst=0.1 * (seed % 2))
        fleet.run(span)
        samples += fleet.world.tick * len(fleet.agents)
        refused += sum(agent.bad_samples for agent in fleet.agents)
        troubles, stops = troubles + len(fleet.troubles), stops + fleet.stops
    return [f"{count:,}" for count in (samples, refused, troubles, stops)]


def _braking(lossy: Design) -> list[str]:
    scenario = lossy.scenario
    trace, places = scenario.simulation.leader_trace, scenario.plant.position_states
    assert trace is not None
    speeds = np.linalg.norm(trace.rates[:, places], axis=1)
    start = max(trace.times[speeds.argmax()] - _BEFORE_THE_KILL, 0)
    kill = RobotSwitch(_BEFORE_THE_KILL, "leader", running=False)
    fleet = _part(lossy, start, kill.at + _AFTER_IT, 0, events=(kill,))
    fleet.run(kill.at)
    engaged = moving = 0.0
    while not fleet.world.finished:
        fleet.step()
        speed = np.linalg.norm(fleet.plant.state[1:] @ scenario.plant.A[places].T, axis=1).max()
        if any(agent.engaged for agent in fleet.agents[1:]):
            engaged = fleet.time - kill.at
        if speed > 0.01 * speeds.max():
            moving = fleet.time - kill.at
    at_rest = f"{moving:.1f}" if moving < _AFTER_IT - 1 else "never"
    return [f"{speeds.max():.1f}", f"{engaged:.2f}", at_rest]


def measure(scenarios: Path) -> str:
    lossy = {name: design(reference(scenarios, name, loss=0.1)) for name in NAMES}
    rows = [[name, *_false_alarms(each), *_braking(each)] for name, each in lossy.items()]
    head = ["Fleet", "Sensor samples", "Refused", "Warnings", "Stops"]
    return table([*head, "Top speed (m/s)", "All brake after (s)", "At rest after (s)"], rows)
