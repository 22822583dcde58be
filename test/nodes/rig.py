"""One real follower node, with the test playing its robot and its neighbours over DDS."""

import numpy as np
from et_msgs.msg import Broadcast
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from et_agent.conversion import from_ros, to_ros, to_time
from et_agent.qos import speaker_qos
from et_core.broadcasts import Reason
from et_core.interface import Interface
from et_core.message import Message
from et_core.stamps import nanoseconds
from support.scenarios import designed, small


class Rig:
    """follower_2 of three pendulums. It hears follower_1, and the leader if it is `pinned`."""

    def __init__(self, bench, pinned=False, sensor_qos=1, started=True, **controller):
        # The long sensor timeout keeps the wall-clock watchdog out of tests on simulated time.
        controller = {"heartbeat": 0.1, "sensor_timeout": 60, **controller}
        graph = {"pinned": [1, 2] if pinned else [1]}
        self.design = designed(small(graph=graph, controller=controller))
        self.shared, self.bench, probe = self.design.fleet.shared, bench, bench.probe
        self.sensor = probe.create_publisher(JointState, "follower_2/joint_states", sensor_qos)
        self._speakers = {
            name: probe.create_publisher(Broadcast, f"{name}/z", speaker_qos(Interface()))
            for name in self.design.fleet.followers[1].neighbours
        }
        self._commands = bench.collect(Float64MultiArray, "follower_2/command")
        self._broadcasts = bench.collect(Broadcast, "follower_2/z")
        self._sequence = 0
        if started:
            self.start()

    def start(self, **parameters):
        """Start the node. It listens once to each neighbour, so that arrivals can be counted."""
        self.node = self.bench.robot(
            self.design, "follower_2", qos__profile="reliable", **parameters
        )
        self.agent = self.node.agent
        ends = [self.sensor, *self._speakers.values()]
        self.bench.spin_until(
            lambda: all(end.get_subscription_count() for end in ends), "discovery"
        )

    @property
    def commands(self):
        return [message.data[0] for message in self._commands]

    @property
    def broadcasts(self):
        self.bench.spin_until(lambda: len(self._broadcasts) >= self.agent.sent.total())
        return [from_ros(message) for message in self._broadcasts]

    def send(self, neighbour, seconds, x=(0.0, 0.0), **changes):
        self._sequence += 1
        stamp = nanoseconds(seconds)
        fields = {
            "stamp": stamp,
            "leader_stamp": stamp,
            "boot_id": 1,
            "sequence": self._sequence,
            "model": self.shared.fingerprint,
            "reason": int(Reason.HEARTBEAT),
            "z": [0.0, 0.0],
            "x": [float(value) for value in x],
            "u": [0.0],
        }
        self._speakers[neighbour].publish(to_ros(Message(**(fields | changes))))

    def say(self, neighbour, seconds, x=(0.0, 0.0), **changes):
        """Broadcast as a neighbour, and wait until the node has it."""
        inbox = self.agent.inboxes[neighbour]
        before = len(inbox.waiting) + inbox.ignored
        self.send(neighbour, seconds, x, **changes)
        self.bench.spin_until(lambda: len(inbox.waiting) + inbox.ignored > before, "a broadcast")

    def sample(self, seconds, **fields):
        """Publish a JointState. Returns the command that it causes, or None if it is skipped."""
        message = JointState(**fields)
        message.header.stamp = to_time(nanoseconds(seconds))
        commands, bad = len(self._commands), self.agent.bad_samples
        self.sensor.publish(message)
        self.bench.spin_until(
            lambda: len(self._commands) > commands or self.agent.bad_samples > bad, "a tick"
        )
        return self.commands[-1] if len(self._commands) > commands else None

    def tick(self, seconds, x=(0.0, 0.0)):
        return self.sample(seconds, name=["hinge"], position=[float(x[0])], velocity=[float(x[1])])

    def run(self, start, end, beating=(), x=(0.0, 0.0), own=(0.0, 0.0)):
        """Tick in the state `own`, with heartbeats from the neighbours that are `beating`."""
        for k in range(round(start * 100), round(end * 100)):
            for neighbour in beating if k % 10 == 0 else ():
                self.say(neighbour, k / 100, x)
            self.tick(k / 100, own)

    def swung(self, x, seconds):
        """Where a free linear pendulum is, some time after it was at `x`."""
        w = np.sqrt(9.8)
        cos, sin = np.cos(w * seconds), np.sin(w * seconds)
        return np.array([[cos, sin / w], [-w * sin, cos]]) @ x
