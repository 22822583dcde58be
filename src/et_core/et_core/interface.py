"""How a node is wired to its robot and to the network. None of it changes the control law."""

from dataclasses import dataclass, field
from typing import Any

from et_core.arrays import Floats
from et_core.declared import declared
from et_core.plugins import BASES, COMMANDS, READERS

#: The node that pauses and resumes a fleet, and its enclave in the security policy.
OPERATOR = "et_fleet_operator"
#: Names the folder in which a node remembers that it is paused.
STATE_VARIABLE = "ET_FLEET_STATE_DIR"
#: The keys of `Drive` that limit a robot's motion.
DRIVE_LIMITS = ("max_speed", "max_turn_rate", "max_acceleration", "max_turn_acceleration")

_FIXED_FRAMES = ("map", "odom", "world")


def _positive(description: str) -> Any:
    return declared(float, description, None, above=0, since=3)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sensor:
    """The message that the state is read from."""

    type: str = declared(str, "The message type that carries the state.", "state", choices=READERS)
    topic: str = declared(
        str,
        "The topic. It is under the robot's name, unless it starts with /. If left out, it is "
        "the usual name for the type.",
        "",
    )
    fields: tuple[str, ...] = declared(
        str,
        "What each measured value is. joint_state: JOINT/position, JOINT/velocity or "
        "JOINT/effort. odometry: x, y, z, yaw, vx, vy, vz or wz, in the fleet's frame. "
        "pose, pose_with_covariance and tf: x, y, z or yaw. nav_sat_fix: x, y or z.",
        (),
        shape=("*",),
    )
    offset: Floats | None = declared(float, "Added to each measured value.", None, shape=("m",))
    frame: str = declared(str, "tf: the robot's frame.", "base_link", since=2)
    fixed_frame: str = declared(str, "tf: the frame that the fleet shares.", "map", since=2)
    localiser_timeout: float = declared(
        float,
        "tf: seconds by which the localiser's last correction may be older than the odometry.",
        2.0,
        above=0,
        since=3,
    )

    @property
    def kind(self) -> Any:
        """The subclass of `et_core.sensors.Reader`."""
        return READERS.named(self.type)


@dataclass(frozen=True, eq=False, kw_only=True)
class Command:
    """The message that the input is sent in."""

    type: str = declared(
        str,
        "The message type that carries the command.",
        "float64_multi_array",
        choices=COMMANDS,
    )
    topic: str = declared(
        str,
        "The topic. It is under the robot's name, unless it starts with /. If left out, it is "
        "the usual name for the type.",
        "",
    )
    fields: tuple[str, ...] = declared(
        str,
        "What each input is, for twists: a velocity (vx, vy, vz, wz) or an acceleration "
        "(ax, ay, az about the vertical), in the fleet's frame.",
        (),
        shape=("*",),
    )
    scale: float = declared(float, "Multiplies u in float messages; -1 flips a torque.", 1.0)
    frame: str = declared(
        str,
        "The frame_id of a stamped command. If it is map, odom, world or the sensor's fixed "
        "frame, a holonomic base or a multicopter is given its twist in the sensor's frame. "
        "Any other twist is in the robot's own frame.",
        "base_link",
    )

    @property
    def kind(self) -> Any:
        """The subclass of `et_core.commands.CommandType`."""
        return COMMANDS.named(self.type)


@dataclass(frozen=True, eq=False, kw_only=True)
class Drive:
    """A mobile base. A limit that is left out does not limit it."""

    type: str = declared(str, "How the base can move.", "holonomic", choices=BASES)
    lookahead: float = declared(
        float,
        "differential and ackermann: metres from the (rear) axle to the point that is steered.",
        0.2,
        above=0,
    )
    origin: Floats | None = declared(
        float, "x, y and yaw of the odometry frame in the fleet's frame.", None, shape=(3,)
    )
    starts_at_origin: bool = declared(
        bool,
        "The robot stands at `origin` when the fleet first starts, whatever its sensor then "
        "reads. `robot.origins: places` sets this.",
        False,
        since=3,
    )
    wheelbase: float | None = _positive("ackermann: metres between the axles.")
    max_steering_angle: float | None = _positive("ackermann: the steering limit, in radians.")
    max_speed: float | None = _positive("The base's top speed, in m/s.")
    max_turn_rate: float | None = _positive("The base's top turn rate, in rad/s.")
    max_acceleration: float | None = _positive("How quickly it speeds up and brakes, in m/s².")
    max_turn_acceleration: float | None = _positive("How quickly its turn rate changes, in rad/s².")
    extra_lag: float | None = _positive(
        "Seconds of lag that this base has on top of `world.actuator_lag`. Under relay it "
        "then gets gains of its own."
    )

    @property
    def kind(self) -> Any:
        """The subclass of `et_core.bases.Base`."""
        return BASES.named(self.type)


@dataclass(frozen=True, kw_only=True)
class Qos:
    """Quality of service on the z topics."""

    profile: str = declared(
        str,
        "How broadcasts are delivered. `best_effort` sends no acknowledgements. `reliable` "
        "resends lost broadcasts, and takes twice the packets. `dual` subscribes in both "
        "ways, so that a resend does not delay a newer broadcast.",
        "dual",
        choices=("dual", "reliable", "best_effort"),
    )
    depth: int = declared(int, "How many broadcasts a publisher keeps.", 1, minimum=1)

    @property
    def acknowledges(self) -> bool:
        """Whether a listener acknowledges each broadcast, and so has a lost one sent again."""
        return self.profile != "best_effort"


@dataclass(frozen=True, kw_only=True)
class Diagnostics:
    """Where and how often a node reports its health."""

    mode: str = declared(
        str,
        "`fleet` publishes the node's health on /diagnostics. `local` keeps it on the robot.",
        "fleet",
        choices=("fleet", "local", "off"),
    )
    period: float = declared(float, "Seconds between reports.", 1.0, minimum=0.01)


@dataclass(frozen=True, eq=False, kw_only=True)
class Interface:
    """Everything about a node that is not the control law."""

    sensor: Sensor = field(default_factory=Sensor)
    command: Command = field(default_factory=Command)
    drive: Drive = field(default_factory=Drive)
    qos: Qos = field(default_factory=Qos)
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    datum: Floats | None = declared(
        float,
        "nav_sat_fix: latitude and longitude in degrees, and altitude in metres. The fleet's "
        "frame is east, north and up from there.",
        None,
        shape=(3,),
        since=3,
    )
    parameter_services: bool = declared(
        bool, "Whether the node answers `ros2 param`. Each service adds discovery traffic.", False
    )
    start_paused: bool = declared(
        bool,
        "The fleet waits for a first `et-fleet resume`. It has no effect in lock step.",
        False,
        since=2,
    )
    lockstep: bool = declared(
        bool, "Report progress to a simulator that waits for it, and run no watchdog.", False
    )

    @property
    def commands_in_fixed_frame(self) -> bool:
        """Whether twists are in the frame that the sensor measures in, and not in the robot's.

        A base that cannot move sideways always gets twists in its own frame.
        """
        frame = self.command.frame.strip("/")
        named = frame == self.sensor.fixed_frame.strip("/")
        return self.drive.kind.holonomic and (named or frame.rpartition("/")[2] in _FIXED_FRAMES)

    def sensor_topic(self, robot: str) -> str:
        return _under(robot, self.sensor.topic or self.sensor.kind.topic)

    def command_topic(self, robot: str) -> str:
        return _under(robot, self.command.topic or self.command.kind.topic)


def broadcast_topic(robot: str) -> str:
    return f"{robot}/z"


def pause_topic(robot: str) -> str:
    return f"{robot}/pause"


def shape_topic(robot: str) -> str:
    return f"{robot}/shape"


def shapes_topic(robot: str) -> str:
    return f"{robot}/shapes"


def mode_topic(robot: str) -> str:
    return f"{robot}/mode"


def _under(robot: str, topic: str) -> str:
    return topic if topic.startswith("/") else f"{robot}/{topic}"
