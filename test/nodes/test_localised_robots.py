"""Real nodes whose robots are localised in one map, by tf or by a pose with covariance."""

import math
import sys
from types import SimpleNamespace

import pytest

from et_core.stamps import nanoseconds
from support.scenarios import changed, designed, localised

pytestmark = pytest.mark.ros


def transform(parent, child, seconds, x=0.0, y=0.0, yaw=0.0):
    from geometry_msgs.msg import TransformStamped

    from et_agent.conversion import to_time

    stamped = TransformStamped(child_frame_id=child)
    stamped.header.frame_id, stamped.header.stamp = parent, to_time(nanoseconds(seconds))
    shift, turn = stamped.transform.translation, stamped.transform.rotation
    shift.x, shift.y, turn.z, turn.w = x, y, math.sin(yaw / 2), math.cos(yaw / 2)
    return stamped


def test_two_robots_on_one_tf_topic_keep_their_places_through_a_correction(bench):
    from geometry_msgs.msg import Twist

    from et_agent.qos import LATCHED
    from support.tf_messages import tf_message_type

    TFMessage, topic = tf_message_type(), f"{bench.namespace}/tf"
    sensor = {"topic": topic, "frame": "{name}/base_link"}
    design = designed(localised(sensor=sensor, each={"ada": {"sensor": {"frame": "tb/base"}}}))
    tf = bench.probe.create_publisher(TFMessage, topic, 100)
    static = bench.probe.create_publisher(TFMessage, f"{topic}_static", LATCHED)
    static.publish(TFMessage(transforms=[transform("tb/footprint", "tb/base", 0, x=0.25)]))
    leader, ada = (bench.robot(design, name) for name in ("leader", "ada"))
    commands = bench.collect(Twist, "ada/cmd_vel")
    bench.spin_until(lambda: tf.get_subscription_count() == 2)
    tf.publish(TFMessage(transforms=[transform("tb/odom", "tb/footprint", 9, x=0.75)]))
    bench.spin_until(lambda: "leads up to tb/odom" in "".join(ada.troubles().sensor), "the cause")

    def tick(step, y):
        """The leader is at (0, 0), and ada's odometry frame at (-1, y), turned to face along y."""
        now = 10 + step * 0.05
        for each in (
            transform("map", "leader/odom", now + 1),
            transform("map", "tb/odom", now + 1, x=-1.0, y=y, yaw=math.pi / 2),
            transform("leader/odom", "leader/base_link", now),
            transform("tb/odom", "tb/footprint", now, x=0.75),
        ):
            tf.publish(TFMessage(transforms=[each]))
        ticked = [nanoseconds(now)] * 2
        bench.spin_until(lambda: [leader.agent.now, ada.agent.now] == ticked, "a tick", 20)
        return ada.agent.z

    steps = iter(range(10**6))
    bench.spin_until(lambda: tick(next(steps), -1.0) is not None and ada.agent.engaged, "tracking")
    assert tick(next(steps), -1.0) == pytest.approx([0, 0], abs=1e-9)
    errors = [tick(next(steps), -0.7)[1] for _ in range(60)]
    assert -0.05 < errors[0] < 0 and errors[-1] == pytest.approx(-0.3, abs=0.005)
    assert ada.agent.engaged and not ada.agent.bad_samples and commands[-1].linear.x < 0
    assert ada.troubles().sensor == []


class Tf2Buffer:
    """Stands in for tf2's buffer, which drops a transform with NaN and keeps the last good one.

    It knows only single links. No wheel of tf2 exists.
    """

    def __init__(self):
        self._good = {}

    def set_transform(self, stamped, authority):
        if math.isfinite(stamped.transform.translation.x):
            self._good[stamped.header.frame_id, stamped.child_frame_id] = stamped

    def lookup_transform_core(self, fixed, frame, time):
        return transform(fixed, frame, 0) if fixed == frame else self._good[fixed, frame]


def test_a_follower_whose_odometry_turns_to_nan_stops_though_tf2_is_installed(bench, monkeypatch):
    from geometry_msgs.msg import Twist

    from support.tf_messages import tf_message_type

    tf2 = SimpleNamespace(BufferCore=Tf2Buffer, TransformException=KeyError)
    monkeypatch.setitem(sys.modules, "tf2_py", tf2)
    TFMessage, topic = tf_message_type(), f"{bench.namespace}/tf"
    sensor = {"topic": topic, "frame": "{name}/base_link", "fixed_frame": "odom"}
    design = designed(changed(localised(sensor=sensor), controller={"sensor_timeout": 0.5}))
    tf = bench.probe.create_publisher(TFMessage, topic, 100)
    leader, ada = (bench.robot(design, name) for name in ("leader", "ada"))
    commands, steps = bench.collect(Twist, "ada/cmd_vel"), iter(range(10**6))
    bench.spin_until(lambda: tf.get_subscription_count() == 2)

    def speed_after_a_tick(x):
        now, bad = 10 + next(steps) * 0.05, ada.agent.bad_samples
        links = [transform("odom", "ada/base_link", now, x=x)]
        tf.publish(TFMessage(transforms=[*links, transform("odom", "leader/base_link", now)]))
        bench.spin_until(lambda: leader.agent.now == nanoseconds(now), "the leader's tick")
        bench.spin_until(lambda: ada.agent.now == nanoseconds(now) or ada.agent.bad_samples > bad)
        return commands[-1].linear.x if commands else 0

    bench.spin_until(lambda: speed_after_a_tick(-2.0) > 0, "driving towards the leader")
    bench.spin_until(lambda: speed_after_a_tick(math.nan) == 0, "the stop", 10)
    assert "not finite" in "".join(ada.troubles().sensor)


def test_a_pose_with_covariance_is_read(bench):
    from et_msgs.msg import Broadcast
    from geometry_msgs.msg import PoseWithCovarianceStamped

    bench.robot(designed(localised(sensor={"type": "pose_with_covariance"})), "leader")
    heard = bench.collect(Broadcast, "leader/z")
    sensor = bench.probe.create_publisher(PoseWithCovarianceStamped, "leader/pose", 1)
    bench.spin_until(sensor.get_subscription_count)
    sample = PoseWithCovarianceStamped()
    sample.pose.pose.position.x, sample.pose.pose.position.y = 2.0, 3.0
    sensor.publish(sample)
    assert list(bench.spin_until(lambda: heard)[0].x) == [2, 3]
