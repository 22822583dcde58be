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

_CORNER_CUT = 0.24  # How far the trail cuts a right-angled corner, as a part of its knots' spacing.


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
            "graph.frame: this trail is long, so its points are sent "
            f"{formation.knot_spacing:.3g} apart to keep broadcasts small. Followers will "
            f"therefore cut a right-angled corner by {cut:.2g}"
        )
    return tuple(found)


def separation_warnings(design: Design, tried: bool) -> Iterator[str]:
    """Say what keeping `min_separation` does to `max_error`, unless trials have `tried` that."""
    if not design.scenario.min_separation:
        return
    room = room_for(design.scenario, design.fleet.shared.period)
    gives_way = [] if tried else list(_giving_way(design))
    start = f"goal.min_separation: the closest places are {room.gap:.3g} apart"
    start += f", at a speed of {room.speed:.2g}"
    if gives_way and room.gap < room.for_braking:
        raise InputError(
            f"{start}. A robot needs a gap of {round_up(room.for_braking, 2):g} to brake behind "
            "another, so it would stay further behind its place than goal.max_error allows: move "
            "the places apart, or lower the separation or the speed"
        )
    if not room.can_stop:
        needed = round_up(room.for_stopping + room.shortest_stride, 2)
        yield (
            f"{start}. That is enough behind a robot that brakes, but not behind one that stops "
            f"instantly or falls silent. To be safe then too, put the places {needed:g} apart"
        )
        if design.fleet.leader.copies < room.copies_for_braking:
            yield (
                f"{start}. A robot can come too close if it misses the message that another is "
                f"braking: set controller.copies to {room.copies_for_braking}"
            )
    elif room.blind:
        yield (
            "goal.min_separation: behind this leader, some followers drive towards a robot that "
            "they do not hear. If the radio fails, that robot moves out of their way, but only "
            "until it loses the leader and stops. To keep them apart however long the radio fails, "
            "add these graph.edges: " + _edges(design.scenario, room.blind)
        )
    yield from _gathering(design)
    yield from gives_way


def _gathering(design: Design) -> Iterator[str]:
    """Simulate a fleet that starts out of its places, and name the edges that it needs then."""
    scenario, formation = design.scenario, design.fleet.shared.formation
    axes, unheard = list(formation.axes), ~hearing(scenario.graph)[1:, 1:]
    errors = (starting_places(scenario) - scenario.simulation.initial_states[1:])[:, axes]
    if not (unheard.any() and lengths(errors).max() > formation.berth):
        return
    points = simulate(replace(design, scenario=scenario.undisturbed())).states[:, 1:, axes]
    least = np.array([lengths(points - points[:, [k]]).min(axis=0) for k in range(len(unheard))])
    # A robot that hears the other, and moves away in time, keeps its whole margin.
    if len(meeting := np.argwhere(unheard & (least < formation.separation + formation.berth / 2))):
        yield (
            f"goal.min_separation: on the way to their places, followers come within "
            f"{least[unheard].min():.2g} of a robot that they do not hear. Add these graph.edges: "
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
            f"goal.min_separation has priority over goal.max_error. Behind this leader, "
            f"{scenario.graph.followers[follower]} leaves its place at {trace.times[at]:.3g} s "
            "to keep its distance from another robot"
        )
