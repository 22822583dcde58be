"""Put a finished controller into the form that the robots run on."""

import numpy as np

from et_core.arrays import Floats
from et_core.checks import check_robot, check_shared
from et_core.config import LEADER, FleetConfig, Robot, Shared, Trigger
from et_core.parameters import steered_base
from et_design.formation.settings import shape_offsets, shared_formation
from et_design.values import Draft, feedforward, heartbeat

_MISSED_HEARTBEATS = 5.5
_SENSOR_TIMEOUT = 0.25
_MISSED_SAMPLES = 5
_MAX_SKEW = 0.25
# With this many resends in each heartbeat, a lost heartbeat arrives before anyone misses it.
_REPAIRS_A_HEARTBEAT = 10


def assemble(draft: Draft) -> FleetConfig:
    """Return the fleet's settings, from a draft with nothing left to design."""
    graph, controller, shared = draft.scenario.graph, draft.controller, shared_settings(draft)
    offsets = dict(zip(graph.followers, graph.offsets, strict=True))
    offsets[LEADER] = np.zeros(shared.states)
    drift = controller.drift if draft.watches_drift else None
    interval = controller.interval if draft.law.timed else None
    copies, shapes = controller.copies or 1, shape_offsets(draft.scenario)
    followers = tuple(
        Robot(
            name=name,
            neighbours=graph.neighbours[name],
            drift=None if draft.law.relays else drift,
            interval=interval,
            offset=_unless_zero(offsets[name]),
            neighbour_offsets=_unless_zero(np.array([offsets[j] for j in graph.neighbours[name]])),
            feedforward=_unless_zero(held),
            copies=copies,
            shape_offsets=shapes[name],
            trigger=trigger,
            drive=steered_base(draft.scenario.interfaces[name]),
        )
        for name, held, trigger in zip(
            graph.followers, feedforward(draft.scenario), triggers(draft), strict=True
        )
    )
    leader = Robot(
        name=LEADER, drift=drift, interval=interval, copies=copies, shape_offsets=shapes[LEADER]
    )
    fleet = FleetConfig(shared, leader, followers)
    check_shared(shared)
    for robot in fleet.robots:
        check_robot(shared, robot)
    return fleet


def triggers(draft: Draft) -> list[Trigger]:
    """Each follower's values of the constants that its law asks for."""
    weighting, names = draft.weighting, draft.law.constants
    known = dict(vars(draft.controller.trigger), alpha=weighting.alpha, theta=weighting.theta)
    if "varpi" in names:
        known["varpi"] = draft.varpi
    each = {name: np.broadcast_to(known[name], draft.network.size).tolist() for name in names}
    return [Trigger(**{n: each[n][k] for n in names}) for k in range(draft.network.size)]


def shared_settings(draft: Draft) -> Shared:
    scenario, controller, gain = draft.scenario, draft.controller, draft.gain
    assert controller.period is not None
    silence = heartbeat(controller)
    # Robots broadcast and receive only at ticks.
    beat = max(silence, controller.period) if silence else 0
    delay = max(scenario.world.delay, controller.period)
    # A detour round a dropped link may be longer than the shortest way, and each hop may wait
    # for a heartbeat.
    hops = min(draft.network.size, 2 * int(draft.network.hops.max()))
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
        safe_command=None if isinstance(controller.safe_command, str) else controller.safe_command,
        heartbeat=silence,
        copy_heartbeats=not 0 < scenario.repair_period <= silence / _REPAIRS_A_HEARTBEAT,
        neighbour_timeout=controller.neighbour_timeout or neighbour_timeout,
        leader_timeout=controller.leader_timeout or leader_timeout,
        sensor_timeout=controller.sensor_timeout
        or max(_SENSOR_TIMEOUT, _MISSED_SAMPLES * controller.period),
        max_skew=controller.max_skew or _MAX_SKEW,
        placed=scenario.placed,
        travels=scenario.travels,
        **shared_formation(scenario, controller),
    )


def _unless_zero(values: Floats) -> Floats | None:
    return values if values.any() else None
