"""A scene as a `visualization_msgs/MarkerArray`."""

import math
from collections import deque
from collections.abc import Collection

import numpy as np
from geometry_msgs.msg import Point, Quaternion, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from et_core.arrays import Floats
from et_core.stamps import SECOND
from et_report.markers import layout, palette
from et_report.markers.scene import Floor, Pendulums, Scene, height_state, short_name

#: Relative to the fleet's namespace.
TOPIC = "markers"
FRAME = "map"
#: Frames per second.
RATE = 20.0
MOST_ROBOTS = 256
_MOST_LABELS = 48
_PIVOT_HEIGHT = 1.0
_TRAIL_POINTS, _TRAIL_STEP = 200, 0.1
_SHORTEST_NOSE = 0.15
# RViz warns of a scale that a type of marker does not use. Lines use only the first.
_SCALES_USED = {Marker.SPHERE_LIST: (1, 1, 1), Marker.TEXT_VIEW_FACING: (0, 0, 1)}
_FORMATION_LINES = (
    ("headings", Marker.LINE_LIST, 0.03, palette.INK, 1.0),
    ("trail", Marker.LINE_LIST, 0.02, palette.LEADER, 0.6),
    ("separation", Marker.LINE_LIST, 0.04, palette.PLUM, 1.0),
)


class Painter:
    """Paints a whole fleet with a few list markers, which RViz draws far faster than many."""

    def __init__(self, scene: Scene, frame: str = FRAME) -> None:
        self._scene = scene
        self._frame = frame
        self._curve_points = 7 if scene.bends.any() else 2
        self._middle = (scene.places.min(axis=0) + scene.places.max(axis=0)) / 2
        size = 2 * scene.radius
        self._lists = {
            name: self._marker(name, 0, kind, scale, _colour(colour, opacity))
            for name, kind, scale, colour, opacity in (
                ("leader", Marker.SPHERE_LIST, size, palette.LEADER, 1.0),
                ("followers", Marker.SPHERE_LIST, size, palette.FOLLOWER, 1.0),
                ("targets", Marker.SPHERE_LIST, 1.4 * size, palette.LEADER, 0.25),
                ("rods", Marker.LINE_LIST, 0.02, palette.MUTED, 1.0),
                ("links", Marker.LINE_LIST, 0.01, palette.FAINT, 1.0),
                ("broadcasts", Marker.LINE_LIST, 0.05, palette.FLASH, 1.0),
                *(_FORMATION_LINES if scene.formed else ()),
            )
        }
        self._trail: deque[Floats] = deque(maxlen=_TRAIL_POINTS)
        self._gap = self._marker(
            "gap", 0, Marker.TEXT_VIEW_FACING, 0.14, _colour(palette.PLUM, 1.0)
        )
        self._flies = height_state(scene.scenario) is not None
        self._outlines = []
        for number, corners in enumerate(scene.outlines):
            colour = _colour(palette.FOLLOWER if number else palette.LEADER, 1.0)
            outline = self._marker("outlines", number, Marker.LINE_STRIP, 0.025, colour)
            outline.points = [Point(x=x, y=y) for x, y in [*corners.tolist(), corners[0].tolist()]]
            self._outlines.append(outline)
        self._labels = []
        for number, name in enumerate(scene.names if len(scene.names) <= _MOST_LABELS else ()):
            label = self._marker(
                "names", number, Marker.TEXT_VIEW_FACING, 0.14, _colour(palette.MUTED, 1.0)
            )
            label.text = short_name(name)
            self._labels.append(label)

    def paint(
        self,
        states: Floats,
        senders: Collection[int],
        stamp: int = 0,
        offsets: Floats | None = None,
        headings: Floats | None = None,
    ) -> MarkerArray:
        """Draw the fleet's `states` (robots, n), lighting the links of the robots in `senders`.

        A formation has `offsets` (robots, n) that move, and `headings` (robots,).
        A robot whose state is NaN is left out. The result is valid until the next call.
        """
        scene = self._scene
        pose = scene.pose(states[scene.robots], None if offsets is None else offsets[scene.robots])
        anchors, bodies, targets = (
            self._in_space(pose.anchors, points)
            for points in (pose.anchors, pose.bodies, pose.targets)
        )
        flat = layout.curves(pose.anchors[scene.links], scene.bends, self._curve_points)
        curves = self._in_space(flat, flat)
        if pose.heights is not None and pose.target_heights is not None:
            anchors[:, 2] = bodies[:, 2] = pose.heights
            targets[:, 2] = pose.target_heights
            curves = anchors[scene.links]
        # A flying robot's rod stands on the grid, which shows how high it is.
        feet = anchors if pose.heights is None else anchors * [1, 1, 0]
        angles = np.full(len(bodies), np.nan) if headings is None else headings[scene.robots]
        segments = np.stack([curves[:, :-1], curves[:, 1:]], axis=2)
        lit = np.isin(scene.robots[scene.links[:, 0]], list(senders))
        shapes = {
            "leader": bodies[:1, None],
            "followers": bodies[1:, None],
            "targets": targets[1:, None],
            "rods": np.stack([feet, bodies], axis=1)[(feet != bodies).any(axis=1)],
            "links": segments.reshape(-1, 2, 3),
            "broadcasts": segments[lit].reshape(-1, 2, 3),
        }
        if scene.formed:
            shapes |= self._formation(states[scene.robots], bodies, angles)
        for name, shape in shapes.items():
            _fill(self._lists[name], shape)
        for label, place in zip(self._labels, anchors, strict=False):
            _move(label, place)
        for robot, outline in enumerate(self._outlines):
            _place(outline, bodies[robot], 0.0 if scene.unturned[robot] else angles[robot])
        markers = [*self._lists.values(), *self._labels, *self._outlines]
        markers += [self._gap] * scene.formed
        for marker in markers:
            marker.header.stamp.sec, marker.header.stamp.nanosec = divmod(stamp, SECOND)
        return MarkerArray(markers=markers)

    def _formation(self, states: Floats, bodies: Floats, angles: Floats) -> dict[str, Floats]:
        scene, trail = self._scene, self._trail
        noses = (
            bodies
            + max(2 * scene.radius, _SHORTEST_NOSE)
            * np.c_[np.cos(angles), np.sin(angles), 0 * angles]
        )
        leader = bodies[0] * [1, 1, self._flies]
        moved = not trail or np.linalg.norm(leader - trail[-1]) > _TRAIL_STEP
        if moved and np.isfinite(leader).all():
            trail.append(leader)
        path, (pair, gap) = np.array([*trail, leader]), scene.nearest(states)
        self._gap.text = f"{gap:.2f}"
        _move(self._gap, bodies[pair].mean(axis=0))
        return {
            "headings": np.stack([bodies, noses], axis=1),
            "trail": np.stack([path[:-1], path[1:]], axis=1),
            "separation": bodies[None, pair],
        }

    def _in_space(self, anchors: Floats, points: Floats) -> Floats:
        """Lay the picture on the floor, except for pendulums, which swing in upright planes."""
        scene = self._scene
        ground = points if isinstance(scene, Floor) else points - self._middle
        if not isinstance(scene, Pendulums):
            return np.concatenate([ground, np.full_like(ground[..., :1], scene.radius)], axis=-1)
        rise = (points - anchors)[..., 1]
        return np.stack([ground[..., 0], ground[..., 1] - rise, _PIVOT_HEIGHT + rise], axis=-1)

    def _marker(self, name: str, number: int, kind: int, size: float, colour: ColorRGBA) -> Marker:
        x, y, z = _SCALES_USED.get(kind, (1, 0, 0))
        scale = Vector3(x=x * size, y=y * size, z=z * size)
        marker = Marker(ns=name, id=number, type=kind, scale=scale, color=colour)
        marker.header.frame_id = self._frame
        return marker


def _fill(marker: Marker, shapes: Floats) -> None:
    """Give a list marker those of `shapes` (count, points, 3) that are known."""
    known = shapes[np.isfinite(shapes).all(axis=(1, 2))].reshape(-1, 3)
    marker.points = [Point(x=x, y=y, z=z) for x, y, z in known.tolist()]
    marker.action = Marker.ADD if len(known) else Marker.DELETE


def _move(label: Marker, place: Floats) -> None:
    _place(label, place + np.array([0, 0, 0.25]))


def _place(marker: Marker, place: Floats, heading: float = 0.0) -> None:
    """Put a marker there, or hide it if that is not known."""
    x, y, z = place.tolist()
    known = math.isfinite(x + y + z + heading)
    marker.action = Marker.ADD if known else Marker.DELETE
    if known:
        marker.pose.position = Point(x=x, y=y, z=z)
        marker.pose.orientation = Quaternion(z=math.sin(heading / 2), w=math.cos(heading / 2))


def _colour(code: str, opacity: float) -> ColorRGBA:
    red, green, blue = (part / 255 for part in bytes.fromhex(code[1:]))
    return ColorRGBA(r=red, g=green, b=blue, a=opacity)
