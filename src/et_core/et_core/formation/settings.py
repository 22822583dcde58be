"""The parameters under `formation`."""

from dataclasses import dataclass

from et_core.declared import declared

FLEET, TURNING, TRAIL = FRAMES = ("fleet", "leader", "trail")
#: The name of the shape that `graph.offsets` gives.
DEFAULT_SHAPE = "default"
#: Above this speed, in m/s, a leader's velocity gives its heading.
MOVING = 0.1
#: Below this speed, in m/s, a place or a base counts as standing still.
CREEPING = 0.02
#: Knots of a trail that lie ahead of the leader, where it would go if it went straight on.
KNOTS_AHEAD = 3
#: The largest allowed `formation.knots`.
MOST_KNOTS = 40


@dataclass(frozen=True, kw_only=True)
class Geometry:
    """How the places follow from the leader's motion."""

    axes: tuple[int, ...] = declared(
        int,
        "The states that are x, y and so on. If left out, the rest of `formation` is not used.",
        (),
        shape=("*",),
        minimum=0,
        since=2,
    )
    frame: str = declared(
        str, "The frame in which the offsets are fixed.", FLEET, choices=FRAMES, since=2
    )
    lever: float = declared(
        float, "Metres from the leader's axle to its steered point.", 0.0, minimum=0, since=2
    )
    start_heading: float = declared(
        float,
        "The leader's first heading in radians, if it is at rest and no sensor gives it.",
        0.0,
        since=2,
    )
    slack: float = declared(
        float,
        "The leader counts as standing while it moves by less than this many metres.",
        0.01,
        above=0,
        since=2,
    )
    reach: float = declared(
        float,
        "Metres from the leader to the furthest place. The frame turns more gently if it is large.",
        1.0,
        above=0,
        since=2,
    )
    knots: int = declared(
        int, "The number of points of the trail in a broadcast.", 0, minimum=0, since=2
    )
    knot_spacing: float = declared(
        float, "Metres between the points of the trail.", 1.0, above=0, since=2
    )
    shapes: tuple[str, ...] = declared(
        str, "The names of the shapes besides `default`.", (), shape=("*",), since=2
    )
    shape_time: float = declared(
        float, "Seconds that a change of shape takes.", 5.0, above=0, since=2
    )

    def __bool__(self) -> bool:
        return bool(self.axes)

    @property
    def shape_names(self) -> tuple[str, ...]:
        return (DEFAULT_SHAPE, *self.shapes)


@dataclass(frozen=True, kw_only=True)
class Formation(Geometry):
    """The geometry, and what one robot keeps to on its way to its place."""

    rate: float = declared(
        float, "How quickly the leader estimates the frame's motion, in 1/s.", 8.0, above=0, since=2
    )
    rest: float = declared(
        float,
        "A base gets a zero command when its place stands still and it is this near, in metres.",
        0.0,
        minimum=0,
        since=2,
    )
    separation: float = declared(
        float, "Metres to keep from each robot that this one hears.", 0.0, minimum=0, since=2
    )
    berth: float = declared(
        float,
        "A safety margin, in metres. A robot broadcasts when it is this far from where others "
        "expect it, and they add the margin to their separation from it.",
        0.0,
        minimum=0,
        since=2,
    )
    stride: float | None = declared(
        float,
        "A robot broadcasts each time that it has moved this many metres, and others allow "
        "for it being anywhere within that distance. If left out, others assume that it "
        "drives on, and brakes no harder than they can.",
        None,
        above=0,
        since=2,
    )
    reaction: float = declared(
        float, "Seconds that a robot takes to begin braking.", 0.2, above=0, since=2
    )
    actuator_strength: float = declared(
        float,
        "The share of a braking command that the robot assumes its actuator will deliver.",
        1.0,
        above=0,
        since=3,
    )
    silent_speed: float | None = declared(
        float,
        "The speed in m/s at which a silent robot may be moving, in any direction. If left out, "
        "it is the follower's own `max_speed`.",
        None,
        minimum=0,
        since=3,
    )
    silent_acceleration: float = declared(
        float,
        "The acceleration in m/s² with which a silent robot may reverse. With 0, reversing is "
        "assumed to take one second.",
        0.0,
        minimum=0,
        since=3,
    )
    retreats: bool = declared(
        bool,
        "Whether a follower backs away from a silent follower, which may be reversing towards it "
        "without hearing it. If not, it stands and waits.",
        False,
        since=3,
    )
    passes: bool = declared(
        bool,
        "Whether all followers hear each other, so that they can go round one that is in their "
        "way. If not, they queue behind it.",
        False,
        since=3,
    )


NO_FORMATION = Formation()
