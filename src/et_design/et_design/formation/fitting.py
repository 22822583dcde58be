"""A formation's part in a design: checks before the search, and on the separation after it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from et_core.errors import InputError
from et_core.formation.body import lengths
from et_core.formation.settings import TRAIL
from et_design.formation.advice import missing_keys
from et_design.formation.limits import check_limits
from et_design.formation.pairs import check_pairs, hearing
from et_design.formation.room import room_for
from et_design.formation.settings import paths
from et_design.result import Design
from et_design.rounding import round_up
from et_scenario.formation import geometry, starting_places, usual_error
from et_scenario.mistake import listed
from et_scenario.model import Scenario
from et_sim.simulator import simulate

_CORNER_CUT = 0.24  # Of the knots' spacing: how far the curve through them is from a right angle.


def formation_warnings(scenario: Scenario) -> tuple[str, ...]:
    """Refuse a formation that no controller could hold, and return the warnings about it."""
    found = list(missing_keys(scenario))
    if scenario.formation_keys:
        times, points = paths(scenario)
        found += [*check_pairs(scenario, points), *check_limits(scenario, times, points[:, 1:])]
    formation = geometry(scenario)
    cut = _CORNER_CUT * formation.knot_spacing
    if formation.frame == TRAIL and cut > usual_error(scenario):
        found.append(
            f"to keep broadcasts small, this long trail has a point every "
            f"{formation.knot_spacing:.3g}, so the places cut a square corner by {cut:.2g}"
        )
    return tuple(found)


def separation_warnings(design: Design, tried: bool) -> Iterator[str]:
    """Say what keeping `min_separation` does to `max_error`, unless trials have `tried` that."""
    if not design.scenario.min_separation:
        return
    room = room_for(design.scenario, design.fleet.shared.period)
    gives_way = [] if tried else list(_giving_way(design))
    start = f"goal.min_separation: places are {room.gap:.3g} apart, and at a speed of"
    start += f" {room.speed:.2g}"
    if gives_way and room.gap < room.for_braking:
        raise InputError(
            f"{start} a robot needs {round_up(room.for_braking, 2):g} to brake behind another, so "
            "it hangs back by more than goal.max_error: move the places apart, or lower the "
            "separation or the speed"
        )
    if not room.can_stop:
        needed = round_up(room.for_stopping + room.shortest_stride, 2)
        yield (
            f"{start} it is kept behind a robot that brakes, but not behind one that stops dead "
            f"or falls silent. That takes {needed:g}"
        )
        if design.fleet.leader.copies < room.copies_for_braking:
            yield (
                f"{start} it is not kept if the message that a robot brakes is lost: set "
                f"controller.copies to {room.copies_for_braking}"
            )
    elif room.blind:
        yield (
            "goal.min_separation: on this leader's run some followers drive towards one that they "
            "do not hear. In a silence that one backs away, but only until it gives up the leader "
            "and stops. To keep apart through any silence, add these graph.edges: "
            + _edges(design.scenario, room.blind)
        )
    yield from _gathering(design)
    yield from gives_way


def _gathering(design: Design) -> Iterator[str]:
    """Run a fleet that starts out of its places, and name the edges that it lacks on the way."""
    scenario, formation = design.scenario, design.fleet.shared.formation
    axes, deaf = list(formation.axes), ~hearing(scenario.graph)[1:, 1:]
    errors = (starting_places(scenario) - scenario.simulation.initial_states[1:])[:, axes]
    if not (deaf.any() and lengths(errors).max() > formation.berth):
        return
    points = simulate(replace(design, scenario=scenario.undisturbed())).states[:, 1:, axes]
    least = np.array([lengths(points - points[:, [k]]).min(axis=0) for k in range(len(deaf))])
    # A robot that hears the other and flees from it in time keeps its whole margin.
    if len(meeting := np.argwhere(deaf & (least < formation.separation + formation.berth / 2))):
        yield (
            f"goal.min_separation: on the way to their places, followers come within "
            f"{least[deaf].min():.2g} of one that they do not hear. Add these graph.edges: "
            + _edges(scenario, (meeting + 1).tolist())
        )


def _edges(scenario: Scenario, pairs: Iterable[Sequence[int]]) -> str:
    """Write the edges by which the first robot of each pair would hear the second."""
    return listed(f"[{scenario.names[other]}, {scenario.names[one]}]" for one, other in pairs)


def _giving_way(design: Design) -> Iterator[str]:
    scenario, goal = design.scenario, design.scenario.goal
    if not (goal and goal.max_error):
        return
    trace = simulate(replace(design, scenario=scenario.undisturbed()))
    assert trace.distances is not None
    counted = trace.times[:, None] >= (goal.settling_time or 0)
    for at, follower in np.argwhere(counted & (trace.distances > goal.max_error))[:1]:
        yield (
            f"goal.min_separation outranks goal.max_error, and on this leader's run "
            f"{scenario.graph.followers[follower]} leaves its place for it at "
            f"{trace.times[at]:.3g} s"
        )
