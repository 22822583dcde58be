"""A tree of coordinate frames, from the newest transform of each link as tf publishes them.

tf2 is not used, even where it is installed. It drops a transform that has a NaN and answers with
the last good pose, so a robot whose odometry has failed would drive on.
"""

import math
from typing import Any, NamedTuple

_MOST_FRAMES = 10_000


class Vector(NamedTuple):
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0


class Quaternion(NamedTuple):
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    w: float = 1.0


class Pose(NamedTuple):
    """Where one frame is in another."""

    position: Vector = Vector()
    orientation: Quaternion = Quaternion()

    @classmethod
    def of(cls, transform: Any) -> "Pose":
        """Convert a `geometry_msgs/Transform`. A zero quaternion gives NaN."""
        t, q = transform.translation, transform.rotation
        size = math.hypot(q.x, q.y, q.z, q.w) or math.nan
        return cls(Vector(t.x, t.y, t.z), Quaternion(*(c / size for c in (q.x, q.y, q.z, q.w))))

    def then(self, inner: "Pose") -> "Pose":
        """Return `inner`, which is given in this pose's frame, in the outer one."""
        q = self.orientation
        turned = _product(_product(q, Quaternion(*inner.position, 0.0)), _conjugate(q))
        position = Vector(*(a + b for a, b in zip(self.position, turned[:3], strict=True)))
        return Pose(position, _product(q, inner.orientation))

    def inverse(self) -> "Pose":
        back = Pose(orientation=_conjugate(self.orientation))
        return back.then(Pose(Vector(*(-c for c in self.position))))


class Link(NamedTuple):
    parent: str
    #: A `geometry_msgs/TransformStamped`.
    stamped: Any
    static: bool


class Frames:
    def __init__(self) -> None:
        #: By the child frame.
        self.links: dict[str, Link] = {}

    def add(self, stamped: Any, static: bool) -> None:
        child = stamped.child_frame_id.lstrip("/")
        if child in self.links or len(self.links) < _MOST_FRAMES:
            self.links[child] = Link(stamped.header.frame_id.lstrip("/"), stamped, static)

    def lineage(self, frame: str) -> list[str]:
        """Return the frame, its parent, and so on to the root."""
        line = [frame]
        while (link := self.links.get(line[-1])) and link.parent not in line:
            line.append(link.parent)
        return line

    def path(self, fixed: str, frame: str) -> tuple[list[str], list[str]] | None:
        """Return the links from each up to their common ancestor, or None if they have none."""
        above, below = self.lineage(fixed), self.lineage(frame)
        for count, ancestor in enumerate(below):
            if ancestor in above:
                return above[: above.index(ancestor)], below[:count]
        return None

    def pose(self, fixed: str, frame: str) -> Pose:
        """Return the pose of `frame` in `fixed`. Raises `LookupError` if there is none."""
        if (path := self.path(fixed, frame)) is None:
            raise LookupError(f"no transform leads from {fixed} to {frame}")
        ends = [Pose(), Pose()]
        for side, children in enumerate(path):
            for child in children:
                ends[side] = Pose.of(self.links[child].stamped.transform).then(ends[side])
        return ends[0].inverse().then(ends[1]) if path[0] else ends[1]


def _conjugate(q: Quaternion) -> Quaternion:
    return Quaternion(-q.x, -q.y, -q.z, q.w)


def _product(a: Quaternion, b: Quaternion) -> Quaternion:
    return Quaternion(
        a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
        a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
        a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
        a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
    )
