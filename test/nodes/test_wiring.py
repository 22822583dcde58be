"""A real node looks at its own topics, and it and `status` name each cause with its cure."""

import time

import pytest

from support.scenarios import designed, example

pytestmark = pytest.mark.ros

ROBOT = "left_1"


def formation(**robot):
    return designed(example("formation", controller={"sensor_timeout": 60}, robot=robot))


@pytest.fixture
def driver(bench):
    """A node in another DDS participant, since one cannot have two types on a topic."""
    from rclpy.node import Node

    from support.bench import Bench

    with Bench() as other:
        yield other.add(Node("driver", context=other.context, namespace=bench.namespace))


def named(bench, node, *words):
    """Wait for one trouble of the node's that has all these words."""

    def found():
        troubles = node.troubles()
        own = [*troubles.sensor, *troubles.actuator, *troubles.other]
        return any(all(word in each for word in words) for each in own)

    bench.spin_until(found, f"a trouble with {words}", timeout=30)


def feed(bench, node, sensor, stamps, x=1.0):
    from nav_msgs.msg import Odometry

    from et_agent.conversion import to_time

    bench.spin_until(sensor.get_subscription_count)
    for stamp in stamps:
        message = Odometry()
        message.header.stamp, message.pose.pose.position.x = to_time(stamp), x
        seen = node.agent.now, node.agent.bad_samples
        sensor.publish(message)
        bench.spin_until(
            lambda seen=seen: (node.agent.now, node.agent.bad_samples) != seen, timeout=20
        )


@pytest.mark.parametrize("ours", ["twist", "twist_stamped"])
def test_a_driver_of_other_types_is_named_by_the_node_and_by_status(bench, driver, capfd, ours):
    from geometry_msgs.msg import PoseStamped, Twist, TwistStamped

    from et_bringup.status.watcher import Watcher

    theirs, cure = (TwistStamped, "twist_stamped") if ours == "twist" else (Twist, "twist")
    design = formation(command={"type": ours}, diagnostics={"period": 0.05})
    node, watcher = bench.robot(design, ROBOT), bench.add(Watcher(bench.namespace, **bench.options))
    driver.create_subscription(theirs, f"{ROBOT}/cmd_vel", print, 1)
    driver.create_publisher(PoseStamped, f"{ROBOT}/odom", 1)
    named(bench, node, "driver expects", "msg/TwistStamped", f"robot.command.type to {cure},")
    named(bench, node, "msg/PoseStamped", "msg/Odometry", "robot.sensor.type to pose")
    bench.spin_until(lambda: f"command.type to {cure}," in watcher.status().as_text(), "status")
    assert "cure: start it" in watcher.status().as_text()
    if ours == "twist":
        bench.spin_until(lambda: "driver expects" in capfd.readouterr().err, "the log")


def test_missing_rival_and_deaf_endpoints_are_named(bench, driver):
    from geometry_msgs.msg import Twist
    from nav_msgs.msg import Odometry

    from et_agent.qos import LOCKSTEP

    node = bench.robot(formation(), ROBOT)
    driver.create_publisher(Odometry, f"{ROBOT}/odometry/filtered", 1)
    named(bench, node, "no one publishes", "set sensor.topic", "odometry/filtered")
    named(bench, node, "no one subscribes", "start the driver")
    for end in (driver, bench.probe):
        end.create_publisher(Odometry, f"{ROBOT}/odom", 1)
    driver.create_publisher(Twist, f"{ROBOT}/cmd_vel", 1)
    driver.create_subscription(Twist, f"{ROBOT}/cmd_vel", print, LOCKSTEP)
    named(bench, node, "odom has 2 publishers", "driver", "probe", "ROS domain")
    named(bench, node, "cmd_vel has a second publisher", "driver")
    named(bench, node, "driver cannot hear", "transient local")


def test_a_slow_or_late_sensor_is_named_and_commands_carry_the_present_time(bench):
    from geometry_msgs.msg import TwistStamped
    from nav_msgs.msg import Odometry

    from et_core.broadcasts import Reason
    from et_core.message import Message

    node = bench.robot(formation(command={"type": "twist_stamped"}), ROBOT)
    sensor = bench.probe.create_publisher(Odometry, f"{ROBOT}/odom", 1)
    commands = bench.collect(TwistStamped, f"{ROBOT}/cmd_vel")
    slow = bench.robot(formation(), "right_1")
    odometry = bench.probe.create_publisher(Odometry, "right_1/odom", 1)
    feed(bench, slow, odometry, range(10**9, 3 * 10**9, 2 * 10**8))
    named(bench, slow, "too slow", "5 Hz", "needs 100 Hz", "controller.period: 0.2")

    bench.spin_until(sensor.get_subscription_count)
    began = time.time_ns()
    for due in range(began, began + 10**8, 10**7):
        bench.spin_until(lambda due=due: time.time_ns() > due)
        feed(bench, node, sensor, [due - 4 * 10**8])
    stamp = bench.spin_until(lambda: commands)[-1].header.stamp
    assert stamp.sec * 10**9 + stamp.nanosec >= began

    now, zero = node.agent.now + 45 * 10**7, [0.0] * 4
    fields = {"boot_id": 1, "sequence": 1, "model": node.agent.shared.fingerprint, "u": zero[:2]}
    news = Message(stamp=now, leader_stamp=now, reason=Reason.HEARTBEAT, z=zero, x=zero, **fields)
    node.agent.receive("leader", news)
    feed(bench, node, sensor, [node.agent.now + 10**7])
    named(bench, node, "the sensor is late", "s old")
    trouble = node.troubles().neighbours["leader"]
    assert "late" in trouble and "clock" not in str(node.troubles())


def test_odometry_that_starts_at_zero_without_origins_is_named_before_any_command(bench, capfd):
    from nav_msgs.msg import Odometry

    design = formation(origins=None)
    assert any("robot.origins is not given" in warning for warning in design.warnings)
    assert not any("origins" in warning for warning in formation().warnings)
    for name, x in ((ROBOT, 0.0), ("right_1", -1.0)):
        node = bench.robot(design, name)
        feed(bench, node, bench.probe.create_publisher(Odometry, f"{name}/odom", 1), [10**9], x)
        assert ("robot.origins" in capfd.readouterr().err) == (x == 0)
        assert any("robot.origins" in each for each in node.troubles().sensor) == (x == 0)


def test_the_design_warns_of_topics_that_all_robots_share():
    design = formation(sensor={"topic": "/odom"}, command={"topic": "/cmd_vel"})
    shared = [warning for warning in design.warnings if "a ROS domain of its own" in warning]
    assert len(shared) == 2 and "/odom" in shared[0] and "/cmd_vel" in shared[1]
