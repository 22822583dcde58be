"""A `World` wired to ROS topics: sensors out, commands and broadcasts in."""

from collections.abc import Callable
from typing import Any

import numpy as np
from et_msgs.msg import Broadcast, State
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from std_msgs.msg import String

from et_agent.conversion import to_time
from et_agent.lockstep import SCRIPTED_SHAPE_TOPIC
from et_agent.message_types import message_type
from et_agent.qos import COMMANDS, LOCKSTEP, LOCKSTEP_BROADCASTS, NEWEST, ORDERS, listener_qos
from et_core.broadcasts import Reason
from et_core.config import LEADER
from et_core.interface import broadcast_topic, shape_topic
from et_core.message import HUGE
from et_sim.batch import Batch
from et_sim.plants.base import Plant
from et_sim.radio import Radio, has_link_faults
from et_sim.ros.barrier import Barrier
from et_sim.ros.devices import Sensors, actuation_reader
from et_sim.wiring import TRUTH_TOPIC, radio_topic
from et_sim.world import World

#: Called for each message of the run, with its absolute topic, the message and the time in ns.
Tap = Callable[[str, Any, int], None]
#: Takes a message, and its serialised size in bytes.
_Handler = Callable[[Any, int], None]


class Stage:
    """Runs one tick at a time: `open_tick`, `close_tick`, `step`. The node decides when."""

    def __init__(
        self, node: Node, batch: Batch, plant: Plant, tap: Tap | None, changed: Callable[[], None]
    ) -> None:
        self._node, self._batch, self._plant = node, batch, plant
        self._tap, self._changed = tap, changed
        setup, interfaces = batch.designs[0], batch.interfaces
        names = setup.fleet.names
        self.lockstep = interfaces[0].lockstep
        self.barrier = Barrier(batch.robots)
        self._radio: Radio[list[Any]] = Radio(batch)
        self.world = World(batch, plant, self._radio)
        #: The stamp of tick 0.
        self.epoch = 0

        self._sensors = Sensors(interfaces, plant)
        outgoing = LOCKSTEP if self.lockstep else COMMANDS
        self._sensor_publishers = [
            node.create_publisher(type(message), interface.sensor_topic(name), outgoing)
            for name, interface, message in zip(
                names, interfaces, self._sensors.messages, strict=True
            )
        ]
        self._truth = node.create_publisher(State, TRUTH_TOPIC, NEWEST)
        self._truth_wanted = False
        # With link faults, each follower's subscriptions are remapped to these.
        self._repeaters = [
            node.create_publisher(Broadcast, radio_topic(names[a], names[b]), LOCKSTEP_BROADCASTS)
            for a, b in (setup.fleet.links if has_link_faults(setup.scenario) else ())
        ]
        self._listeners = np.bincount(self._radio.sender, minlength=batch.robots).tolist()

        if batch.shared.formation.shapes:
            topic = SCRIPTED_SHAPE_TOPIC if self.lockstep else shape_topic(LEADER)
            self._orders = node.create_publisher(String, topic, LOCKSTEP_BROADCASTS)
            node.create_subscription(String, shape_topic(LEADER), self._on_order, ORDERS)

        self._heard: list[tuple[int, Any, int]] = []
        self._commands = np.zeros((batch.robots - 1, self.world.actuation_size))
        self._fresh = np.zeros(batch.robots - 1, bool)
        for row, (name, interface) in enumerate(zip(names, interfaces, strict=True)):
            self._listen(
                Broadcast,
                broadcast_topic(name),
                listener_qos(interface)[-1],
                self._on_broadcast(row),
            )
            if row:
                self._listen(
                    message_type(interface.command.type),
                    interface.command_topic(name),
                    LOCKSTEP if self.lockstep else NEWEST,
                    self._on_command(row - 1, actuation_reader(interface)),
                )

    @property
    def stamp(self) -> int:
        return self.epoch + self.world.tick * self._batch.period_ns

    def open_tick(self, publish: bool = True) -> None:
        """Apply this tick's scripted events, and send each robot its sample."""
        world, stamp, tap = self.world, self.stamp, self._tap
        world.begin()
        if not publish:
            return
        running = world.running.tolist()
        self._sensors.fill(stamp, world.sense(), running)
        messages = self._sensors.messages
        for publisher, message, fresh in zip(
            self._sensor_publishers, messages, running, strict=True
        ):
            if fresh or self.lockstep:
                publisher.publish(message)
            if fresh and tap:
                tap(publisher.topic_name, message, stamp)
        self.barrier.samples_sent += len(messages)
        if world.tick % 16 == 0:
            self._truth_wanted = self._truth.get_subscription_count() > 0
        self.tell_truth()

    def tell_truth(self) -> None:
        """Publish the true states, if anything records them."""
        if self._tap or self._truth_wanted:
            truth = State(stamp=to_time(self.stamp), x=self._plant.state.ravel().tolist())
            self._truth.publish(truth)
            if self._tap:
                self._tap(self._truth.topic_name, truth, self.stamp)

    def close_tick(self) -> None:
        """Count this tick's broadcasts, and pass on those that faulty links now deliver."""
        tick, heard, self._heard = self.world.tick, self._heard, []
        for row, message, size in heard:
            reason = min(message.reason, max(Reason))
            self.world.recorder.add_broadcasts(tick, np.array([row]), np.array([reason]))
            self.world.traffic.add(tick, np.array([row]), np.array([size]))
            if self._repeaters:
                self._radio.send(tick, np.array([row]), [message])
        for links, _, (message,) in self._radio.arrivals(tick + 1):
            for link in links:
                self._repeaters[link].publish(message)
            self.barrier.deliveries += len(links)
        for _, shape in self.world.orders.get(tick + 1, ()):
            self._orders.publish(String(data=shape))
            self.barrier.deliveries += 1

    def step(self) -> None:
        self.world.actuate(self._commands, None if self._fresh.all() else self._fresh)
        self._fresh[:] = False
        self.world.step()

    def _listen(self, kind: Any, topic: str, qos: QoSProfile, handle: _Handler) -> None:
        absolute, tap = self._node.resolve_topic_name(topic), self._tap
        last, message = b"", None

        def on_message(data: bytes) -> None:
            nonlocal last, message
            if data != last:  # Decoding is slow, and a held input repeats the same bytes.
                last, message = data, deserialize_message(data, kind)
            if tap:
                tap(absolute, message, self.stamp)
            handle(message, len(data))
            self._changed()

        self._node.create_subscription(kind, topic, on_message, qos, raw=True)

    def _on_order(self, order: String) -> None:
        if order.data in self._batch.shared.formation.shape_names:
            self.world.recorder.order(0, order.data)

    def _on_broadcast(self, row: int) -> _Handler:
        def handle(message: Any, size: int) -> None:
            self._heard.append((row, message, size))
            self.barrier.broadcasts_received += 1
            if not self._repeaters:
                self.barrier.deliveries += self._listeners[row]

        return handle

    def _on_command(self, follower: int, read: Callable[[Any], Any]) -> _Handler:
        def handle(message: Any, size: int) -> None:
            self.barrier.commands_received += 1
            values = read(message)
            if len(values) == self._commands.shape[1] and sum(map(abs, values)) < HUGE:
                self._commands[follower] = values
                self._fresh[follower] = True

        return handle
