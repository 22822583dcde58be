"""A scene as a `visualization_msgs/MarkerArray`."""

from collections import deque
from collections.abc import Collection

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from et_core.arrays import Floats
from et_core.stamps import SECOND
from et_report.markers import layout, palette
from et_report.markers.scene import Floor, Pendulums, Scene, short_name

#: Relative to the fleet's namespace.
TOPIC = "markers"
FRAME = "map"
#: Pictures a second.
RATE = 20.0
MOST_ROBOTS = 256
_MOST_LABELS = 48
_PIVOT_HEIGHT = 1.0
_TRAIL_POINTS, _TRAIL_STEP = 200, 0.1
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
        segments = np.stack([curves[:, :-1], curves[:, 1:]], axis=2)
        lit = np.isin(scene.robots[scene.links[:, 0]], list(senders))
        shapes = {
            "leader": bodies[:1, None],
            "followers": bodies[1:, None],
            "targets": targets[1:, None],
            "rods": np.stack([anchors, bodies], axis=1)[(anchors != bodies).any(axis=1)],
            "links": segments.reshape(-1, 2, 3),
            "broadcasts": segments[lit].reshape(-1, 2, 3),
        }
        if scene.formed:
            shapes |= self._formation(states[scene.robots], bodies, headings)
        for name, shape in shapes.items():
            _fill(self._lists[name], shape)
        for label, place in zip(self._labels, anchors, strict=False):
            _move(label, place)
        markers = [*self._lists.values(), *self._labels, *[self._gap] * scene.formed]
        for marker in markers:
            marker.header.stamp.sec, marker.header.stamp.nanosec = divmod(stamp, SECOND)
        return MarkerArray(markers=markers)

    def _formation(
        self, states: Floats, bodies: Floats, headings: Floats | None
    ) -> dict[str, Floats]:
        scene, trail = self._scene, self._trail
        angles = np.full(len(bodies), np.nan) if headings is None else headings[scene.robots]
        noses = bodies + 2 * scene.radius * np.c_[np.cos(angles), np.sin(angles), 0 * angles]
        leader = bodies[0] * [1, 1, 0]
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
        """Lay the picture on the floor, but for pendulums, which swing in upright planes."""
        scene = self._scene
        ground = points if isinstance(scene, Floor) else points - self._middle
        if not isinstance(scene, Pendulums):
            return np.concatenate([ground, np.full_like(ground[..., :1], scene.radius)], axis=-1)
        rise = (points - anchors)[..., 1]
        return np.stack([ground[..., 0], ground[..., 1] - rise, _PIVOT_HEIGHT + rise], axis=-1)

    def _marker(self, name: str, number: int, kind: int, size: float, colour: ColorRGBA) -> Marker:
        # RViz warns of a scale that a type of marker does not use.
        x, y, z = {Marker.LINE_LIST: (1, 0, 0), Marker.TEXT_VIEW_FACING: (0, 0, 1)}.get(
            kind, (1, 1, 1)
        )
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
    known = np.isfinite(place).all()
    label.action = Marker.ADD if known else Marker.DELETE
    if known:
        x, y, z = place.tolist()
        label.pose.position = Point(x=x, y=y, z=z + 0.25)


def _colour(code: str, opacity: float) -> ColorRGBA:
    red, green, blue = (part / 255 for part in bytes.fromhex(code[1:]))
    return ColorRGBA(r=red, g=green, b=blue, a=opacity)
