"""What a follower node does when its own samples, or their clock, let it down."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from et_core.broadcasts import Reason
from et_core.supervisor import Mode

pytestmark = pytest.mark.ros


@pytest.mark.parametrize("neighbour_first", [True, False])
def test_time_may_start_at_5000_s_and_jump_back_to_0(rig, neighbour_first):
    r = rig()
    r.say("follower_1", 5000, (0.1, 0))
    first = r.tick(5000.01)
    if neighbour_first:  # Its handshake from after the reset overtakes our last old sample.
        r.say("follower_1", 0, (0.1, 0), boot_id=2, sequence=1)
    r.tick(5000.02)
    assert r.tick(0) == 0
    if not neighbour_first:
        r.say("follower_1", 0, (0.1, 0), boot_id=2, sequence=1)
    assert r.tick(0.01) == pytest.approx(first) != 0
    old, *_, hello, engage = r.broadcasts
    assert (hello.reason, hello.sequence, engage.reason) == (Reason.HANDSHAKE, 1, Reason.ENGAGE)
    assert hello.boot_id != old.boot_id
    assert r.agent.trouble_with("follower_1") is None


def test_a_jump_forward_is_no_long_step(rig):
    r = rig()
    r.say("follower_1", 0, (0.1, 0), u=[1.0])
    r.tick(0.01)
    assert (r.tick(5000), r.agent.mode) == (0, Mode.WAITING)
    r.say("follower_1", 5000, (0.1, 0))
    r.tick(5000.01)
    assert r.agent.z == pytest.approx(r.swung([0.1, 0], 0.01))


def test_when_the_sensor_stops_it_goes_safe_and_after_a_pause_it_resumes(rig, bench):
    r = rig(sensor_timeout=0.2, safe_command=0.125)
    r.say("follower_1", 0, (0.1, 0))
    r.tick(0.01)
    bench.spin_until(lambda: any(u != 0.125 for u in r.commands), "the first real command")
    bench.spin_until(lambda: r.commands[-1] == 0.125, "the safe command")
    assert r.agent.mode == Mode.SAFE and r.broadcasts[-1].cut_off
    paused = len(r.commands)
    r.tick(0.02)
    bench.spin_until(lambda: any(u != 0.125 for u in r.commands[paused:]), "tracking again")


def test_joints_are_matched_by_name_and_unused_fields_may_hold_anything(rig):
    from rclpy.qos import qos_profile_sensor_data

    r = rig(sensor_qos=qos_profile_sensor_data)  # Best-effort.
    nan = math.nan
    r.sample(0, name=["hinge", "elbow"], position=[0.1, nan], velocity=[0.2, nan], effort=[nan] * 2)
    r.sample(0.01, name=["elbow", "hinge"], position=[nan, 0.3], velocity=[nan, 0.4])
    assert [list(b.x) for b in r.broadcasts] == [[0.1, 0.2], [0.3, 0.4]]


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"name": ["hinge"], "position": [0.0]}, "no velocity for joint 'hinge'"),
        ({"name": ["hinge"], "position": [math.nan], "velocity": [0.0]}, "not finite"),
        ({"name": ["elbow"], "position": [0.0], "velocity": [0.0]}, "no joint 'hinge'"),
    ],
)
def test_bad_samples_are_skipped_with_one_warning(rig, capfd, fields, warning):
    r = rig()
    r.run(0, 0.02, beating=("follower_1",))
    assert [r.sample(k / 100, **fields) for k in range(2, 7)] == [None] * 5
    assert (r.tick(0.07), r.agent.mode) == (0, Mode.TRACKING)
    assert capfd.readouterr().err.count(warning) == 1


def test_an_angle_that_wraps_causes_no_spike_and_no_event(rig):
    r = rig(predictor="pendulum", heartbeat=0, drift=0.02)
    r.say("follower_1", 0, (3.10, 2.0))
    times = np.arange(1, 5) / 100
    swing = solve_ivp(
        lambda t, x: [x[1], -9.8 * math.sin(x[0])], (0, 1), [3.10, 2.0], t_eval=times, rtol=1e-10
    )
    angles, speeds = swing.y
    for now, angle, speed in zip(times, angles, speeds, strict=True):
        r.tick(now, (math.remainder(angle, math.tau), speed))
        assert abs(r.agent.z).max() < 0.01
    assert angles[1] < math.pi < angles[2]
    greetings = {Reason.HEARTBEAT}
    assert [b.reason for b in r.broadcasts if b.reason not in greetings] == [Reason.ENGAGE]
    assert max(map(abs, r.commands)) < 0.1


def test_a_plain_vector_without_a_stamp_ticks_by_the_nodes_clock(bench):
    from std_msgs.msg import Float64MultiArray

    from support.scenarios import designed, small

    node = bench.robot(designed(small()), "leader", sensor__type="float64_multi_array")
    sensor = bench.probe.create_publisher(Float64MultiArray, "leader/state", 1)
    before = node.get_clock().now().nanoseconds
    bench.spin_until(sensor.get_subscription_count)
    sensor.publish(Float64MultiArray(data=[0.1, 0.2]))
    bench.spin_until(lambda: node.agent.sent)
    assert before <= node.agent.now <= node.get_clock().now().nanoseconds
