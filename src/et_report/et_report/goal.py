"""Whether a run met its scenario's goal. Every verdict on a run comes from here."""

import math

import numpy as np

from et_core.errors import InputError
from et_core.formation.body import lengths
from et_core.formation.sightings import ASTRAY
from et_report.markers.scene import distance_unit
from et_scenario.formation import axes_of
from et_scenario.model import Goal, Scenario
from et_sim.trace import Trace
from et_sim.trials import settled_error

_END_MARGIN = 0.5  # Seconds at each end of a recording in which a robot may be missing.
# A follower is stuck if it came no nearer to its place in the last seconds of a run. The longer
# time finds one that goes to and fro.
_STUCK_FOR = 2.0, 20.0
_SAMPLES_WHILE_STUCK = 4
# The least movement that counts, and how near a blocking robot is, in units of `min_separation`.
_PROGRESS, _BESIDE = 0.05, 1.7


def goal_of(scenario: Scenario) -> Goal:
    if scenario.goal is None:
        raise InputError(
            f"{scenario.source} has no goal to check: give goal.max_error or goal.tracking_error"
        )
    return scenario.goal


def samples_to_judge(scenario: Scenario) -> int:
    """Return how many states a trace must keep for `misses`."""
    if not scenario.min_separation:
        return 1
    return math.ceil(_SAMPLES_WHILE_STUCK * scenario.simulation.duration / _STUCK_FOR[0])


def misses(scenario: Scenario, trace: Trace) -> list[str]:
    """Say how the run missed each part of its goal. The list is empty if it met them all.

    `max_error` holds from `settling_time` on, or else from the start. `tracking_error` holds in the
    last tenth of the run, and from `settling_time` on. A goal without data is missed.
    `min_separation` also requires that no follower ends the run blocked from its place.
    """
    goal, unit, found, starts = goal_of(scenario), distance_unit(scenario), [], []
    if goal.tracking_error is not None:
        error, start = settled_error(goal, trace)
        starts.append(start)
        if trace.swamped:
            found.append("the leader has moved so far that rounding hides the tracking errors")
        elif not error <= goal.tracking_error:
            found.append(
                f"the error reached {error:.3g} after {start:.3g} s, "
                f"but goal.tracking_error is {goal.tracking_error:g}"
            )
    if goal.max_error is not None:
        starts.append(goal.settling_time or 0.0)
        worst = trace.worst_error_by_robot
        if not worst:
            found.append("the run does not show how far the robots were from their places")
        elif beyond := [name for name in worst if not worst[name] <= goal.max_error]:
            name = max(beyond, key=worst.__getitem__)
            found.append(
                f"{name} was {worst[name]:.3g}{unit} from its place, "
                f"but goal.max_error is {goal.max_error:g}{unit}"
            )
    if goal.min_separation is not None:
        starts.append(0.0)
        if (closest := trace.closest) is None:
            found.append("the run does not show how close the robots came")
        elif closest.distance < goal.min_separation:
            found.append(
                f"{' and '.join(closest.robots)} were {closest.distance:.3g}{unit} apart at "
                f"{closest.at:.3g} s, but goal.min_separation is {goal.min_separation:g}{unit}"
            )
        found += _blocked(scenario, trace, goal.min_separation)[:1]
    if unseen := _unseen(scenario, trace, min(starts)):
        found.append(f"the recording does not always show where {unseen[0]} was")
    return found


def _blocked(scenario: Scenario, trace: Trace, separation: float) -> list[str]:
    """Describe each follower that ends the run blocked from its place, the furthest first."""
    if trace.distances is None:
        return []
    lags, points = trace.distances, trace.states[:, :, list(axes_of(scenario))]
    away = max(ASTRAY * separation, scenario.max_error or 0)
    stuck = np.zeros(lags.shape[1], bool)
    for seconds in _STUCK_FOR:
        last = lags[trace.times >= trace.times[-1] - seconds]
        if trace.duration >= seconds and len(last) > 1:
            gained = last[: len(last) // 2].min(axis=0) - last[-1]
            stuck |= (last.min(axis=0) > away) & (gained < _PROGRESS * separation)
    moved = lengths(np.ptp(points[trace.times >= trace.times[-1] - _STUCK_FOR[0]], axis=0))
    found, unit = [], distance_unit(scenario)
    for k in sorted(np.flatnonzero(stuck) + 1, key=lambda k: -lags[-1, k - 1]):
        gaps = np.nan_to_num(lengths(points[-1] - points[-1, k]), nan=np.inf)
        gaps[k] = np.inf
        ended = f"{scenario.names[k]} ended {lags[-1, k - 1]:.3g}{unit} from its place"
        if gaps.min() < _BESIDE * separation:
            found.append(f"{ended}, blocked by {scenario.names[gaps.argmin()]}")
        elif moved[k] < _PROGRESS * separation:
            found.append(f"{ended}, blocked and standing still")
    return found


def _unseen(scenario: Scenario, trace: Trace, start: float) -> list[str]:
    missing = np.isnan(trace.states[:, 1:].sum(axis=2))
    judged = (trace.times >= max(start, _END_MARGIN)) & (
        trace.times <= trace.duration - _END_MARGIN
    )
    after_start = trace.times >= min(start, trace.times[-1])
    unseen = missing[judged].any(axis=0) | missing[after_start].all(axis=0)
    return [scenario.graph.followers[k] for k in np.flatnonzero(unseen)]
