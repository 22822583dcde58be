"""Reports a robot's health on a timer, from the counters that its agent already keeps."""

from collections import deque
from collections.abc import Callable

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from et_agent.health import APART, Health, Neighbour, Troubles, to_status
from et_agent.outlets import FleetOutlet, LocalOutlet
from et_core.agent import Agent, FollowerAgent
from et_core.broadcasts import EVENTS
from et_core.interface import Interface
from et_core.stamps import NEVER, SECOND

_RATE_WINDOW = 10.0  # Seconds.


class Reporter:
    """Offers a report once a period. It calls `troubles` only if someone wants the report."""

    def __init__(
        self, node: Node, agent: Agent, interface: Interface, troubles: Callable[[], Troubles]
    ) -> None:
        self._node, self._agent, self._troubles = node, agent, troubles
        self._period = period = interface.diagnostics.period
        self._counts: deque[tuple[int, int]] = deque(maxlen=2 + int(_RATE_WINDOW / period))
        local = interface.diagnostics.mode == "local"
        self._outlet = LocalOutlet(node) if local else FleetOutlet(node)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        node.create_timer(period, lambda: self._on_timer(), clock=steady)

    def close(self) -> None:
        self._outlet.close()

    def _on_timer(self) -> None:
        agent, counts = self._agent, self._counts
        if counts and not NEVER < counts[-1][0] <= agent.now:  # Time has started or was reset.
            counts.clear()
        counts.append((agent.now, sum(agent.sent[reason] for reason in EVENTS)))
        self._outlet.offer(self._report)

    def _report(self) -> DiagnosticArray:
        report = DiagnosticArray(status=[to_status(self._health())])
        report.header.stamp = self._node.get_clock().now().to_msg()
        return report

    def _health(self) -> Health:
        agent, troubles = self._agent, self._troubles()
        (then, earlier), (now, events) = self._counts[0], self._counts[-1]
        follower = agent if isinstance(agent, FollowerAgent) else None
        return Health(
            node=self._node.get_fully_qualified_name(),
            state=agent.mode.name.lower(),
            period=self._period,
            messages=sum(agent.sent.values()),
            events=events,
            event_rate=(events - earlier) * SECOND / (now - then) if now > then else None,
            leader_age=_age(agent, follower.leader_stamp) if follower else None,
            overruns=agent.overruns,
            bad_samples=agent.bad_samples,
            sensor_trouble=APART.join(troubles.sensor),
            actuator_trouble=APART.join(troubles.actuator),
            other_trouble=APART.join(troubles.other),
            causes=troubles.causes,
            neighbours=_neighbours(follower, troubles.neighbours) if follower else {},
        )


def _neighbours(agent: FollowerAgent, troubles: dict[str, str]) -> dict[str, Neighbour]:
    return {
        name: Neighbour(
            used=agent.uses(name),
            age=_age(agent, inbox.last.stamp) if inbox.last else None,
            missed=inbox.missed,
            ignored=inbox.ignored,
            skew=inbox.skew,
            clock_offset=inbox.clock_offset,
            share_lost=inbox.reception.share_lost(agent.now),
            longest_silence=inbox.reception.longest_silence(agent.now),
            trouble=str(troubles.get(name, "")),
        )
        for name, inbox in agent.inboxes.items()
    }


def _age(agent: Agent, stamp: int) -> float | None:
    return None if NEVER in (agent.now, stamp) else (agent.now - stamp) / SECOND
