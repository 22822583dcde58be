"""Turns states into a picture. The report's animation and the RViz markers both draw this."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from et_core.arrays import Floats, Ints, wrap_angles
from et_core.config import LEADER
from et_core.interface import Drive
from et_report.markers import layout
from et_scenario.formation import axes_of
from et_scenario.model import Scenario
from et_sim.trace import Trace

_STEERED_POINT_RADIUS = 0.04


@dataclass(frozen=True, eq=False)
class Pose:
    """Points in the plane of the picture, (..., robots, 2) each. NaN means "not known"."""

    #: Where a robot's links meet.
    anchors: Floats
    bodies: Floats
    #: Where the body would be with no tracking error.
    targets: Floats
    #: Of the bodies and of the targets, (..., robots) each, where robots can climb.
    heights: Floats | None = None
    target_heights: Floats | None = None


def tracking_errors(states: Floats, offsets: Floats, angles: Sequence[int]) -> Floats:
    """Return ε_i = x_0 + offset_i − x_i, for states (..., robots, n) and offsets (robots, n)."""
    errors: Floats = states[..., :1, :] + offsets - states
    wrap_angles(errors, angles)
    return errors


def robot_offsets(scenario: Scenario) -> Floats:
    """Return `graph.offsets` with a first row of zeros for the leader."""
    return np.pad(scenario.graph.offsets, ((1, 0), (0, 0)))


def offsets_in(scenario: Scenario, trace: Trace) -> Floats:
    """Return each place minus the leader's state, for each of a trace's samples."""
    if trace.places is None:
        return np.broadcast_to(robot_offsets(scenario), trace.states.shape)
    return np.pad(trace.places - trace.states[:, :1], ((0, 0), (1, 0), (0, 0)))


class Scene(ABC):
    """A way to draw a fleet. With `most`, only that many robots near the leader are drawn."""

    kind: ClassVar[str]
    caption: ClassVar[str]
    #: A body's radius, in the units of the picture.
    radius = 0.09
    #: For each robot, corners (k, 2) round its body, with x ahead. Empty if robots are dots.
    outlines: Sequence[Floats] = ()
    #: For each robot, whether its sensor gives no heading. Its outline then faces along x.
    unturned: Sequence[bool] = ()

    def __init__(self, scenario: Scenario, most: int | None = None) -> None:
        self.scenario = scenario
        links, count = layout.numbered_links(scenario), len(scenario.names)
        #: The robots drawn, as numbers in the fleet. The other arrays index into this one.
        self.robots = np.sort([robot for robot, _ in layout.walk(links, count)[:most]])
        self.links = np.searchsorted(self.robots, links[np.isin(links, self.robots).all(axis=1)])
        self.names: list[str] = np.array(scenario.names)[self.robots].tolist()
        self.places = layout.places(self.links, len(self.robots))
        self.bends = layout.bends(self.places, self.links)
        self._offsets = robot_offsets(scenario)[self.robots]
        #: Whether headings, the leader's trail and the least separation are drawn.
        self.formed = isinstance(self, Floor) and bool(scenario.formation_keys)

    def pose(self, states: Floats, offsets: Floats | None = None) -> Pose:
        """Place the robots, given the states (..., robots, n) of those that are drawn.

        `offsets` has the same shape, and is for places that are not fixed.
        """
        return self._pose(states, self._offsets if offsets is None else offsets)

    def nearest(self, states: Floats) -> tuple[Ints, Floats]:
        """Return the two robots (..., 2) that are closest, and their distance, or infinity."""
        points = states[..., list(axes_of(self.scenario))]
        pairs = np.column_stack(np.triu_indices(len(self.robots), 1))
        gaps = np.linalg.norm(points[..., pairs[:, 0], :] - points[..., pairs[:, 1], :], axis=-1)
        gaps[np.isnan(gaps)] = np.inf
        return pairs[gaps.argmin(axis=-1)], gaps.min(axis=-1)

    @abstractmethod
    def _pose(self, states: Floats, offsets: Floats) -> Pose: ...

    def _around_places(self, bodies: Floats, targets: Floats) -> Pose:
        anchors = np.broadcast_to(self.places, bodies.shape)
        return Pose(anchors, anchors + bodies, anchors + targets)


class Pendulums(Scene):
    kind = "pendulums"
    caption = "Each pendulum is drawn at its place in the graph. Its ring shows where it should be."
    length = 0.62

    def _pose(self, states: Floats, offsets: Floats) -> Pose:
        wanted = states[..., :1, 0] + offsets[..., 0]
        return self._around_places(self._bob(states[..., 0]), self._bob(wanted))

    def _bob(self, angle: Floats) -> Floats:
        up = 1 if self.scenario.plant.A[1, 0] > 0 else -1
        bob: Floats = self.length * np.stack([np.sin(angle), up * np.cos(angle)], axis=-1)
        return bob


class Floor(Scene):
    kind = "floor"
    caption = "The fleet from above; each ring is a robot's place in the formation."
    radius = 0.12

    def __init__(self, scenario: Scenario, most: int | None = None) -> None:
        super().__init__(scenario, most)
        self._plane = _ground_states(scenario)
        self._up = height_state(scenario)
        self.bends = np.zeros_like(self.bends)
        interfaces = [scenario.interfaces[name] for name in self.names]
        bases = is_mobile(scenario) or all(each.command.kind.steers for each in interfaces)
        if bases and self.formed and len(self._plane) == 2:
            self.outlines = [_outline(each.drive) for each in interfaces]
            self.unturned = [not each.sensor.kind.gives_heading for each in interfaces]
            self.radius = _STEERED_POINT_RADIUS

    def _pose(self, states: Floats, offsets: Floats) -> Pose:
        bodies, places, up = states[..., self._plane], states[..., :1, :] + offsets, self._up
        heights = () if up is None else (states[..., up], places[..., up])
        return Pose(bodies, bodies, places[..., self._plane], *heights)


class Line(Floor):
    kind = "line"
    caption = "The fleet along its one axis; each ring is a robot's place in the formation."
    #: The gap between robots that share a place, which are drawn side by side.
    lane = 0.4

    def _pose(self, states: Floats, offsets: Floats) -> Pose:
        axis = self._plane[0]
        along, usual, offsets = states[..., axis], self._offsets[:, axis], offsets[..., axis]
        lanes = -self.lane * np.tril(usual[:, None] == usual, -1).sum(axis=1)
        bodies = np.stack(np.broadcast_arrays(along, lanes), axis=-1)
        targets = np.stack(np.broadcast_arrays(along[..., :1] + offsets, lanes), axis=-1)
        return Pose(bodies, bodies, targets)


class Dials(Scene):
    """The scene for any other plant. It shows errors, since the states may grow without limit."""

    kind = "dials"
    caption = (
        "The distance from each dot to its ring shows that robot's tracking error, on a log scale "
        "of three decades. The direction shows the error in the first two states."
    )
    reach, decades = 0.38, 3

    def __init__(self, scenario: Scenario, most: int | None = None) -> None:
        super().__init__(scenario, most)
        self._angles = scenario.plant.angles
        initial = scenario.simulation.initial_states[self.robots]
        start = tracking_errors(initial, self._offsets, self._angles)
        furthest = float(np.linalg.norm(start, axis=-1).max())
        self._full_scale = max(furthest, 10 * (scenario.max_error or 0)) or 1.0

    def _pose(self, states: Floats, offsets: Floats) -> Pose:
        errors = tracking_errors(states, offsets, self._angles)
        size = np.linalg.norm(errors, axis=-1) / self._full_scale
        distance = self.reach * (1 + np.log10(size.clip(10.0**-self.decades, 1)) / self.decades)
        angle = np.arctan2(-errors[..., 1] if errors.shape[-1] > 1 else 0, -errors[..., 0])
        bodies = distance[..., None] * np.stack([np.cos(angle), np.sin(angle)], axis=-1)
        return self._around_places(bodies, np.zeros_like(bodies))


def state_fields(scenario: Scenario) -> tuple[str, ...]:
    """Return what the scenario calls the states, if it names any: "" for one that it does not."""
    fields, C = scenario.interfaces[LEADER].sensor.fields, scenario.plant.C
    if C is None or not fields:
        return fields
    alone = [
        (row, name) for row, name in zip(C, fields, strict=False) if np.count_nonzero(row) == 1
    ]
    return tuple(next((name for row, name in alone if row[at] == 1), "") for at in range(len(C.T)))


def distance_unit(scenario: Scenario) -> str:
    """Return " m" or " rad", to follow a number, or "" where the states may be anything."""
    plant = scenario.plant
    whole = scenario.formation_keys and len(axes_of(scenario)) == len(plant.A)
    positions = axes_of(scenario) if whole else plant.positions
    turning = [state in plant.angles or _swings(scenario) for state in positions]
    return "" if len(set(turning)) != 1 else " rad" if turning[0] else " m"


def _swings(scenario: Scenario) -> bool:
    return "pendulum" in (scenario.simulation.dynamics, scenario.controller.predictor)


def _outline(drive: Drive) -> Floats:
    """Return a base's footprint round its steered point, which is what its state describes."""
    corners: Floats = drive.kind.footprint(drive) - [drive.kind.steered_point(drive), 0]
    return corners


def height_state(scenario: Scenario) -> int | None:
    """Return the state that is a robot's height, if there is one."""
    states = _space_states(scenario)
    return states[2] if len(states) == 3 else None


def _ground_states(scenario: Scenario) -> list[int]:
    return _space_states(scenario)[:2]


def _space_states(scenario: Scenario) -> list[int]:
    """Return the states that place a robot in space: x, y and z, or fewer."""
    fields, plant = state_fields(scenario), scenario.plant
    if {"x", "y"} <= set(fields):
        return [fields.index(axis) for axis in "xyz" if axis in fields]
    positions = axes_of(scenario) if scenario.formation_keys else plant.positions
    straight = [state for state in positions if state not in plant.angles]
    return [] if _swings(scenario) or len(straight) > 3 else straight


def is_mobile(scenario: Scenario) -> bool:
    """Whether a trace's inputs are the bases' twists, and not u."""
    return scenario.simulation.dynamics == "mobile"


def scene_for(scenario: Scenario, most: int | None = None) -> Scene:
    kind = (Pendulums if _swings(scenario) else Dials, Line, Floor)[len(_ground_states(scenario))]
    return kind(scenario, most)


def short_name(name: str) -> str:
    """Return a label that fits beside a robot: `follower_7` is just 7."""
    number = name.removeprefix("follower_")
    return number if number.isdigit() else name if len(name) <= 14 else f"{name[:6]}…{name[-7:]}"
