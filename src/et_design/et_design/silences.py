"""The settings that let a fleet stay silent: its time gaps, and its heartbeat at rest."""

from dataclasses import replace

import numpy as np

from et_core.config import LEADER, FleetConfig, Robot
from et_core.laws import law_named
from et_design.values import heartbeat
from et_scenario.formation import position_noise, usual_error
from et_scenario.model import Controller, Scenario

_REST_HEARTBEAT = 5.0  # Seconds. Followers notice after a few of these that a parked leader died.
# A leader is at rest while it stays within this share of the goal, or this many times its noise.
_STILL_SHARE, _STILL_NOISES = 0.1, 2


def rest_heartbeat(scenario: Scenario, controller: Controller) -> float:
    """Return the heartbeat of a parked fleet, in seconds.

    If the user gave a heartbeat or a timeout, it is no longer than the usual heartbeat. The leader
    still says when it is at rest, so that its followers do not wander with its sensor's noise.
    """
    given = scenario.controller
    if controller.rest_heartbeat is not None or scenario.proves_max_error:
        return controller.rest_heartbeat or 0.0
    if given.heartbeat is given.neighbour_timeout is given.leader_timeout is None:
        return max(_REST_HEARTBEAT, heartbeat(controller))
    return heartbeat(controller)


def with_silences(fleet: FleetConfig, scenario: Scenario, controller: Controller) -> FleetConfig:
    """Add the heartbeat at rest and the time gaps to a fleet that is otherwise finished."""
    shared, rest = fleet.shared, rest_heartbeat(scenario, controller)
    watched = fleet.leader.drift is not None and shared.predictor == "linear"
    if shared.driven and shared.tracked and watched and 0 < shared.heartbeat <= rest:
        still = max(_STILL_SHARE * usual_error(scenario), _STILL_NOISES * position_noise(scenario))
        fleet = replace(fleet, shared=replace(shared, rest_heartbeat=rest, stillness=still))
    return _with_time_gaps(fleet, scenario, controller) if scenario.lags else fleet


def without_rest(fleet: FleetConfig, scenario: Scenario) -> FleetConfig | None:
    """Return the fleet with no heartbeat at rest, which the bound on `max_error` does not cover.

    This is for a controller that the user gave without a `rest_heartbeat`. Others get None.
    """
    given = scenario.controller
    by_hand = given.drift is not None or given.heartbeat is not None
    if not (fleet.shared.rest_heartbeat and by_hand and given.rest_heartbeat is None):
        return None
    return replace(fleet, shared=replace(fleet.shared, rest_heartbeat=0.0))


def _with_time_gaps(fleet: FleetConfig, scenario: Scenario, controller: Controller) -> FleetConfig:
    shared = fleet.shared
    gaps = dict(zip(scenario.names, [0.0, *scenario.graph.time_gaps.tolist()], strict=True))
    links = [(sender, robot.name) for robot in fleet.followers for sender in robot.neighbours]
    step = max(max(gaps[listener] - gaps[sender] for sender, listener in links), 0)
    # For each robot, the shortest time gap among itself and the followers that it passes news to.
    needed = {**gaps, LEADER: np.inf}
    for _ in range(max(scenario.graph.hops.values())):
        for sender, listener in links:
            needed[sender] = min(needed[sender], needed[listener])
    soonest: dict[str, float] = {}
    for sender, listener in links:
        soonest[sender] = min(soonest.get(sender, np.inf), needed[listener])
    flight = max(scenario.world.delay, shared.period)
    timed = law_named(shared.law).timed and fleet.leader.interval is not None

    def lagging(robot: Robot) -> Robot:
        slack = 0.0 if timed else max(soonest.get(robot.name, gaps[robot.name]) - flight, 0)
        return replace(robot, time_gap=gaps[robot.name], slack=round(slack, 9))

    # A silence shorter than the time gap does no harm, so the timeouts grow by that much.
    longest, neighbour, leader = max(gaps.values()), shared.neighbour_timeout, shared.leader_timeout
    shared = replace(
        shared,
        history=round(longest + step, 9),  # Enough for one more follower to join.
        neighbour_timeout=controller.neighbour_timeout or (neighbour and neighbour + step),
        leader_timeout=controller.leader_timeout or (leader and leader + longest),
    )
    return FleetConfig(shared, lagging(fleet.leader), tuple(map(lagging, fleet.followers)))
