"""Under `use_sim_time` the watchdog goes by /clock, and still notices a dead simulator."""

import time

import pytest

from et_core.stamps import nanoseconds
from et_core.supervisor import Mode

pytestmark = pytest.mark.ros


@pytest.mark.slow
def test_a_pause_or_a_slow_pace_is_no_fault_but_a_dead_sensor_or_simulator_is(rig, bench):
    from rosgraph_msgs.msg import Clock
    from sensor_msgs.msg import JointState

    from et_agent.conversion import to_time

    r = rig(started=False, sensor_timeout=0.1, heartbeat=0)
    clock = bench.probe.create_publisher(Clock, "/clock", 1)
    now = Clock(clock=to_time(nanoseconds(1.0)))
    ticking = bench.probe.create_timer(0.01, lambda: clock.publish(now))
    r.start(use_sim_time=True)
    bench.spin_until(lambda: r.node.get_clock().now().nanoseconds)

    def step(seconds):
        now.clock = to_time(nanoseconds(seconds))
        bench.spin_until(lambda: r.node.get_clock().now().nanoseconds == nanoseconds(seconds))
        r.tick(seconds)
        bench.spin_until(lambda: r.agent.now == nanoseconds(seconds))

    step(1.0)
    r.say("follower_1", 1.0, (0.1, 0))
    step(1.01)
    bench.spin_until(lambda: r.commands[-1], "a command of the law")
    sent = len(r.commands)

    # Paused for many sensor timeouts of wall time. Gazebo goes on sending its last sample.
    frozen = JointState(name=["hinge"], position=[0.0], velocity=[0.0])
    frozen.header.stamp = now.clock
    repeating = bench.probe.create_timer(0.01, lambda: r.sensor.publish(frozen))
    until = time.monotonic() + 0.6
    bench.spin_until(lambda: time.monotonic() > until)
    assert (r.agent.mode, r.agent.bad_samples, len(r.commands)) == (Mode.TRACKING, 0, sent)
    assert r.node.troubles().sensor == []

    now.clock = to_time(nanoseconds(1.2))  # Time goes on, and the sensor stays frozen.
    bench.spin_until(lambda: r.agent.mode == Mode.SAFE, "the frozen sensor to be noticed")
    repeating.cancel()
    step(1.2)
    r.say("follower_1", 1.2, (0.1, 0))
    step(1.21)
    assert r.agent.mode == Mode.TRACKING

    ticking.cancel()
    bench.spin_until(lambda: r.agent.mode == Mode.SAFE and r.commands[-1] == 0, "the safe command")
    assert "the simulator is silent" in r.node.troubles().sensor[0]
