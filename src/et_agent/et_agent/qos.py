"""The quality of service of each kind of topic."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from et_core.interface import Interface

_RELIABLE, _BEST_EFFORT = ReliabilityPolicy.RELIABLE, ReliabilityPolicy.BEST_EFFORT
_LATCHED = DurabilityPolicy.TRANSIENT_LOCAL

#: A simulator in lock step counts every message, so none may be lost, even before discovery.
LOCKSTEP = QoSProfile(depth=1, reliability=_RELIABLE, durability=_LATCHED)
#: Lock step on z topics. It is deep enough that a late observer misses nothing recent.
LOCKSTEP_BROADCASTS = QoSProfile(depth=100, reliability=_RELIABLE, durability=_LATCHED)
#: Hears a publisher of either reliability, and keeps only the newest message.
NEWEST = QoSProfile(depth=1, reliability=_BEST_EFFORT)
#: For a pose from outside the robot. The second sample shows whether they come in bursts.
_NEWEST_TWO = QoSProfile(depth=2, reliability=_BEST_EFFORT)
#: For a sensor topic that also carries other messages, such as /tf.
SHARED = QoSProfile(depth=100, reliability=_BEST_EFFORT)
#: For what is sent only once, such as /tf_static.
LATCHED = QoSProfile(depth=100, reliability=_RELIABLE, durability=_LATCHED)
#: Reliable, so that both reliable and best-effort subscribers hear it.
COMMANDS = QoSProfile(depth=1, reliability=_RELIABLE)
#: Reliable, because a diagnostic aggregator subscribes reliably.
DIAGNOSTICS = QoSProfile(depth=1, reliability=_RELIABLE)
#: An order must not be lost, nor be obeyed by a node that starts long after it.
ORDERS = QoSProfile(depth=1, reliability=_RELIABLE)
#: The mode is sent only when it changes, so it is latched for later subscribers.
MODE = QoSProfile(depth=1, reliability=_RELIABLE, durability=_LATCHED)

# Open-loop prediction needs each broadcast of a burst, not just the last.
_LISTENER_DEPTH = 10


def sensor_qos(interface: Interface) -> QoSProfile:
    if interface.lockstep:
        return LOCKSTEP
    kind = interface.sensor.kind
    if not kind.alone:
        return SHARED
    return _NEWEST_TWO if kind.locates and not kind.relative else NEWEST


def command_qos(interface: Interface) -> QoSProfile:
    return LOCKSTEP if interface.lockstep else COMMANDS


def speaker_qos(interface: Interface) -> QoSProfile:
    """Return the QoS of a z publisher. It suits any listener, so robots' profiles may differ.

    Only a listener that subscribes reliably is asked for acknowledgements. A best-effort
    publisher would go unheard by every program that subscribes with ROS's default QoS.
    """
    if interface.lockstep:
        return LOCKSTEP_BROADCASTS
    return QoSProfile(depth=interface.qos.depth, reliability=_RELIABLE, durability=_LATCHED)


def listener_qos(interface: Interface) -> list[QoSProfile]:
    """Return one profile for each subscription to a neighbour's z topic."""
    if interface.lockstep:
        return [LOCKSTEP_BROADCASTS]
    reliable = QoSProfile(depth=_LISTENER_DEPTH, reliability=_RELIABLE, durability=_LATCHED)
    # A latched broadcast may be old. The speaker sends a new listener fresh ones.
    quick = QoSProfile(depth=_LISTENER_DEPTH, reliability=_BEST_EFFORT)
    profiles = {"dual": [quick, reliable], "reliable": [reliable], "best_effort": [quick]}
    return profiles[interface.qos.profile]
