"""Both ends of some z topics, with the nodes' own QoS, each in a process on a host of its own."""

import subprocess
import sys
import time
from functools import partial
from typing import NamedTuple


class Arrival(NamedTuple):
    topic: int
    boot: int
    sequence: int
    time: float


class Speaker:
    """Broadcasts once on each topic as it starts, before anyone can have found it."""

    def __init__(self, processes, host, qos, topics=1, boot=1, **environment):
        command = _command(host, "speak", qos, topics, boot, **environment)
        self.process = processes.start(command, stdin=subprocess.PIPE)

    def speak(self):
        self.process.stdin.write(b"\n")
        self.process.stdin.flush()

    @property
    def sent(self):
        """The time of each round of broadcasts so far."""
        return [float(line) for line in self.process.output.split("\n")[:-1]]

    def kill(self):
        self.process.kill()
        self.process.communicate()


class Listener:
    def __init__(self, processes, host, qos, topics=1, **environment):
        self.process = processes.start(_command(host, "listen", qos, topics, 0, **environment))

    @property
    def ready(self):
        return bool(self.process.output)

    @property
    def arrivals(self):
        rows = [line.split() for line in self.process.output.split("\n")[1:-1]]
        return [Arrival(*map(int, row[:3]), float(row[3])) for row in rows]


def broadcast(boot=1):
    """What a speaker sends."""
    from et_msgs.msg import Broadcast

    return Broadcast(boot_id=boot, z=[0.0, 0.0], x=[0.0, 0.0], u=[0.0])


def _command(host, *arguments, **environment):
    role, qos, topics, boot = arguments
    return host.command(
        sys.executable, __file__, role, qos.profile, qos.depth, topics, boot, **environment
    )


def _main(role, profile, depth, topics, boot):
    from et_msgs.msg import Broadcast

    from et_agent.process import run_nodes
    from et_agent.qos import listener_qos, speaker_qos
    from et_agent.quiet import QuietNode
    from et_agent.repair import quicken_repair
    from et_core.interface import Interface, Qos, broadcast_topic

    interface = Interface(qos=Qos(profile=profile, depth=int(depth)))
    names = [broadcast_topic(f"robot_{number}") for number in range(int(topics))]

    def speak():
        node = QuietNode("speaker")
        for name in names:
            quicken_repair(node, name)
        publishers = [node.create_publisher(Broadcast, n, speaker_qos(interface)) for n in names]
        message = broadcast(int(boot))
        while not message.sequence or sys.stdin.readline():
            message.sequence, now = message.sequence + 1, time.monotonic()
            for publisher in publishers:
                publisher.publish(message)
            print(now, flush=True)

    def heard(topic, message):
        print(topic, message.boot_id, message.sequence, time.monotonic(), flush=True)

    def listener():
        node = QuietNode("listener")
        for topic, name in enumerate(names):
            for qos in listener_qos(interface):
                node.create_subscription(Broadcast, name, partial(heard, topic), qos)
        print("ready", flush=True)
        return [node]

    if role == "listen":
        run_nodes(listener, [])
    else:
        import rclpy

        rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
        speak()


if __name__ == "__main__":
    _main(*sys.argv[1:])
