"""The frames of the report's animation, which templates/animation.js plays."""

import base64
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_report.markers import palette
from et_report.markers.scene import Floor, Line, Scene, offsets_in, short_name
from et_report.signals import drawable
from et_sim.trace import Trace

MOST_ROBOTS = 60
_MOST_FRAMES = 600
#: Frames times robots. It bounds the size of the page.
_MOST_POSES = 18_000


def animation_data(scene: Scene, trace: Trace, unit: str | None = None) -> dict[str, Any]:
    """Return the frames as JSON. Large arrays are little-endian bytes in base 64.

    Given the `unit` of a distance, the readout shows the largest distance, and not Σ‖εᵢ‖².
    """
    count = min(len(trace.times), _MOST_FRAMES, _MOST_POSES // len(scene.robots))
    samples = np.linspace(0, len(trace.times) - 1, count).round().astype(int)
    times = trace.times[samples]
    drawn = np.ix_(samples, scene.robots)
    states = drawable(trace.states[drawn])
    pose = scene.pose(states, drawable(offsets_in(scene.scenario, trace)[drawn]))
    bowed = scene.bends.any(axis=1)
    bows = scene.places[scene.links[bowed]].mean(axis=1) + scene.bends[bowed] / 2
    corners = [bows.min(axis=0), bows.max(axis=0)] if len(bows) else np.empty((0, 2))
    seen = [pose.bodies, pose.targets, pose.anchors, np.tile(corners, (count, 1, 1))]
    points = np.concatenate(seen, axis=1)
    known = points[np.isfinite(points).all(axis=-1)]
    # Single precision would lose the centimetres of a position on a world map.
    origin = known[0] if len(known) else np.zeros(2)
    centres, size = _camera(scene, points - origin)
    frames = np.searchsorted(times, trace.broadcast_times).clip(max=count - 1)
    spoke = np.zeros((count, trace.states.shape[1]), np.uint8)
    spoke[frames, trace.broadcast_robots] = 1
    errors = np.interp(times, trace.error_times, trace.errors)
    if unit is not None and trace.distances is not None:
        errors = np.fmax.reduce(trace.distances[samples], axis=1)
    return {
        "kind": scene.kind,
        "unit": unit,
        "radius": scene.radius,
        "colours": {name: value for name, value in vars(palette).items() if name.isupper()},
        "names": [short_name(name) for name in scene.names],
        "links": np.column_stack([scene.links, scene.bends.round(3)]).tolist(),
        "places": None if isinstance(scene, Floor) else (scene.places - origin).tolist(),
        "size": size.tolist(),
        "times": times.round(4).tolist(),
        "messages": np.bincount(frames, minlength=count).cumsum().tolist(),
        "errors": _packed(drawable(errors), "<f4"),
        "centres": _packed(centres, "<f4"),
        "bodies": _packed(pose.bodies - origin, "<f4"),
        "targets": _packed(pose.targets - origin, "<f4"),
        "spoke": _packed(spoke[:, scene.robots], "u1"),
        "headings": None if trace.headings is None else _packed(trace.headings[drawn], "<f4"),
        "heights": None if pose.heights is None else _packed(pose.heights, "<f4"),
        "outlines": [corners.round(3).tolist() for corners in scene.outlines],
        "unturned": list(scene.unturned),
        "nearest": _nearest(scene, states) if scene.formed else None,
    }


def _nearest(scene: Scene, states: Floats) -> list[list[float] | None]:
    """For each frame, the two closest robots and their distance."""
    pairs, gaps = (each.tolist() for each in scene.nearest(states))
    found = zip(pairs, gaps, strict=True)
    return [[*pair, round(gap, 3)] if np.isfinite(gap) else None for pair, gap in found]


def _camera(scene: Scene, points: Floats) -> tuple[Floats, Floats]:
    """Return the view's centre in each frame, and its size. It follows a fleet that goes far."""
    low, high = np.fmin.reduce(points, axis=1), np.fmax.reduce(points, axis=1)
    least, most = np.fmin.reduce(low), np.fmax.reduce(high)
    whole, fleet = np.nan_to_num(most - least), np.nan_to_num(np.fmax.reduce(high - low)).max()
    if not isinstance(scene, Floor):
        return np.broadcast_to((least + most) / 2, low.shape), whole + 0.8
    if whole.max() > 5 * max(fleet, 1):
        flat = np.array([1.2 * fleet + 1, whole[1] + 0.8])
        return (low + high) / 2, flat if isinstance(scene, Line) else np.full(2, 1.5 * fleet + 1)
    return np.broadcast_to((least + most) / 2, low.shape), 1.1 * whole + 0.8


def _packed(values: Any, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()
