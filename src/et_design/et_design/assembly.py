"""Put a finished controller into the form that the robots run on."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats
from et_core.checks import check_robot, check_shared
from et_core.config import LEADER, FleetConfig, Robot, Shared, Trigger
from et_core.errors import InputError
from et_design.gain import Gain
from et_design.network import Network
from et_scenario.model import Controller, Scenario

_HEARTBEAT = 1.0
_PERIODS_A_HEARTBEAT = 10
_MISSED_HEARTBEATS = 5.5
_SENSOR_TIMEOUT = 0.25
_MISSED_SAMPLES = 5
_MAX_SKEW = 0.25


def assemble(
    scenario: Scenario,
    network: Network,
    controller: Controller,
    gain: Gain,
    triggers: Sequence[Trigger],
) -> FleetConfig:
    """Return the fleet's settings. `controller` is the scenario's, with nothing left to design."""
    graph, shared = scenario.graph, _shared(scenario, network, controller, gain)
    offsets = dict(zip(graph.followers, graph.offsets, strict=True))
    offsets[LEADER] = np.zeros(shared.states)
    drift = controller.drift if watches_drift(controller) else None
    interval = controller.interval if controller.law in ("periodic", "relay") else None
    followers = tuple(
        Robot(
            name=name,
            neighbours=graph.neighbours[name],
            drift=None if controller.law == "relay" else drift,
            interval=interval,
            offset=_unless_zero(offsets[name]),
            neighbour_offsets=_unless_zero(np.array([offsets[j] for j in graph.neighbours[name]])),
            feedforward=_unless_zero(held),
            trigger=trigger,
        )
        for name, held, trigger in zip(
            graph.followers, feedforward(scenario), triggers, strict=True
        )
    )
    fleet = FleetConfig(shared, Robot(name=LEADER, drift=drift, interval=interval), followers)
    check_shared(shared)
    for robot in fleet.robots:
        check_robot(shared, robot)
    return fleet


def watches_drift(controller: Controller) -> bool:
    """Whether any robot broadcasts on leaving its prediction, rather than by the clock or never."""
    timed = controller.law == "periodic" or (
        controller.law == "relay" and controller.interval is not None
    )
    return controller.feedback == "sensor" and not timed


def heartbeat(controller: Controller) -> float:
    if controller.heartbeat is not None:
        return controller.heartbeat
    return max(_HEARTBEAT, _PERIODS_A_HEARTBEAT * (controller.period or 0))


def feedforward(scenario: Scenario) -> Floats:
    """Return, a row a follower, the least input u with Ad + Bu = 0 at its offset d."""
    plant, graph, limit = scenario.plant, scenario.graph, scenario.controller.max_input
    held: Floats = -graph.offsets @ (np.linalg.pinv(plant.B) @ plant.A).T + 0.0
    if limit is not None and (np.abs(held) >= limit).any():
        worst = int((np.abs(held) / limit).max(axis=1).argmax())
        raise InputError(
            f"graph.offsets: holding the offset of {graph.followers[worst]} takes the input "
            f"{np.round(held[worst], 6).tolist()}, which leaves nothing of controller.max_input "
            "for control: shrink the offset or raise the limit"
        )
    return held


def _shared(scenario: Scenario, network: Network, controller: Controller, gain: Gain) -> Shared:
    assert controller.period is not None
    silence = heartbeat(controller)
    # Robots speak and listen only at ticks.
    beat = max(silence, controller.period) if silence else 0
    delay = max(scenario.world.delay, controller.period)
    # A detour round a dropped link may be longer than the shortest way, and each hop may wait
    # for a heartbeat.
    hops = min(network.size, 2 * int(network.hops.max()))
    neighbour_timeout = _MISSED_HEARTBEATS * beat + delay if beat else None
    leader_timeout = _MISSED_HEARTBEATS * beat + hops * (beat + delay) if beat else None
    return Shared(
        A=scenario.plant.A,
        B=scenario.plant.B,
        K=gain.K,
        Y=gain.Y,
        Q=gain.Q,
        law=controller.law,
        period=controller.period,
        feedback=controller.feedback,
        predictor=controller.predictor,
        angles=scenario.plant.angles,
        max_input=controller.max_input,
        safe_command=controller.safe_command,
        heartbeat=silence,
        neighbour_timeout=controller.neighbour_timeout or neighbour_timeout,
        leader_timeout=controller.leader_timeout or leader_timeout,
        sensor_timeout=controller.sensor_timeout
        or max(_SENSOR_TIMEOUT, _MISSED_SAMPLES * controller.period),
        max_skew=controller.max_skew or _MAX_SKEW,
    )


def _unless_zero(values: Floats) -> Floats | None:
    return values if values.any() else None
