"""The follower node. It hears its neighbours' z topics and commands its own robot."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from et_msgs.msg import Broadcast

from et_agent.conversion import from_ros
from et_agent.health import Troubles
from et_agent.lockstep import Lockstep
from et_agent.node import RobotNode
from et_agent.process import run_nodes
from et_agent.qos import listener_qos
from et_agent.sample_timing import ANOTHER_TIME, steady_now
from et_agent.wiring import has_another_version
from et_core.agent import FollowerAgent, Tick
from et_core.config import LEADER, Robot
from et_core.errors import InputError
from et_core.interface import broadcast_topic
from et_core.stamps import NEVER
from et_follower.actuator import Actuator
from et_follower.source import Source

_ANOTHER_VERSION = (
    "it publishes another version of the message et_msgs/Broadcast; upgrade all robots together, "
    "to one release of et-fleet"
)


class FollowerNode(RobotNode[FollowerAgent]):
    commands = True

    def __init__(
        self, name: str = "follower", lockstep: Lockstep | None = None, **options: Any
    ) -> None:
        super().__init__(name, FollowerAgent, lockstep, **options)
        interface, robot = self.config.interface, self.config.robot
        self.agent.starts_together = self._lockstep is not None
        self._actuator = Actuator(self, interface, self.agent, self._reader)
        for neighbour in robot.neighbours:
            topic = broadcast_topic(neighbour)
            for qos in listener_qos(interface):
                self.create_subscription(Broadcast, topic, self._listener(neighbour), qos)

    def troubles(self) -> Troubles:
        self._check_versions()
        return super().troubles()

    def _check_versions(self) -> None:
        """DDS drops a message that it cannot decode, so only the ROS graph shows the cause."""
        for name, inbox in self.agent.inboxes.items():
            if self.agent.uses(name):
                continue
            topic = self.resolve_topic_name(broadcast_topic(name))
            if has_another_version(self, self._speaker.publisher.topic_name, topic):
                inbox.problem = _ANOTHER_VERSION
            elif inbox.problem == _ANOTHER_VERSION:
                inbox.problem = None

    def _check_role(self, robot: Robot) -> None:
        if robot.name == LEADER:
            raise InputError("this robot is the leader: start leader_node for it")

    def _final_publishers(self) -> list[Any]:
        return [*filter(None, [self._actuator.publisher]), *super()._final_publishers()]

    def _resend_final_messages(self) -> None:
        self.halt()

    def _actuator_troubles(self) -> Iterator[str]:
        return self._actuator.troubles()

    def _neighbour_troubles(self) -> dict[str, str]:
        agent, troubles = self.agent, {}
        for name, inbox in agent.inboxes.items():
            if trouble := agent.trouble_with(name):
                # A robot's time is its samples', so late ones make every neighbour seem early.
                lateness = self._timing.lateness if inbox.skewed else 0
                if lateness > 0 and abs((inbox.skew or 0) - lateness) < agent.shared.max_skew:
                    trouble = (
                        "ignored: its broadcasts are newer than this robot's own samples, "
                        "which are late"
                    )
                troubles[name] = trouble
        return troubles

    def _act(self, tick: Tick) -> None:
        self._actuator.send(tick.u, self._origin.interface, self._command_time)
        if tick.message is not None:
            super()._act(tick)

    def _command_time(self) -> int:
        """Return a command's stamp. It is the present time, since a driver drops old commands."""
        now, agent = self._watchdog.now(), self.agent
        if agent.now == NEVER or abs(now - agent.stamp) < ANOTHER_TIME:
            return now
        # The samples are on a simulator's time and the node is not. To ros2_control 0 is "now".
        return agent.stamp if agent.engaged else 0

    def _listener(self, neighbour: str) -> Callable[[Broadcast], None]:
        source = Source(self, neighbour)

        def on_broadcast(broadcast: Broadcast) -> None:
            arrived = steady_now()
            live = self._measures_clocks and source.is_own_node(broadcast.boot_id)
            message = from_ros(broadcast)
            self._origin.hear(neighbour, message)
            self.agent.receive(neighbour, message, arrived if live else None)
            if self._lockstep:
                self._lockstep.heard()
            elif not self._origin.unknown and (news := self.agent.pass_on(steady_now())):
                self._speaker.say(news)

        return on_broadcast


def main(args: Sequence[str] | None = None) -> int:
    return run_nodes(lambda: [FollowerNode()], args)


if __name__ == "__main__":
    raise SystemExit(main())
