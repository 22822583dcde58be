"""Records the messages of a run as an MCAP file in the profile that rosbag2 writes."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import IO, Any

import numpy as np
import yaml
from mcap.writer import Writer
from rclpy.serialization import serialize_message

from et_agent.qos import COMMANDS, command_qos, speaker_qos
from et_core.config import LEADER
from et_core.interface import broadcast_topic
from et_core.sensors import BadSample
from et_core.stamps import nanoseconds
from et_design.result import Design
from et_report.design_summary import DesignSummary
from et_report.markers import messages
from et_report.markers.formation import ToldPlaces
from et_report.markers.scene import scene_for
from et_report.measured_states import HeadingReader
from et_report.recording import schemas
from et_report.recording.header import OUTCOME_NAME, RECORD_NAME, Header
from et_scenario.files import PathLike, atomic_write
from et_sim.trace import Trace
from et_sim.wiring import TRUTH_TOPIC

#: A topic, its message type, a stamp and the serialised message.
_Entry = tuple[str, type, int, bytes]
_BATCH = 2000


class Recording:
    """Records a run, as a context manager. The file appears on exit, even after an early stop."""

    def __init__(self, path: PathLike, design: Design, engine: str = "ROS 2") -> None:
        self._path = path
        self._header = Header(design.scenario, DesignSummary.of(design), engine)
        names = design.scenario.names
        self._speakers = {broadcast_topic(name): number for number, name in enumerate(names)}
        self._painter = messages.Painter(scene_for(design.scenario, messages.MOST_ROBOTS))
        moving = design.scenario.formation_keys or design.scenario.lags
        self._places = ToldPlaces(design.scenario) if moving else None
        self._headings = np.full(len(names), np.nan)
        self._heading_readers = {
            interface.sensor_topic(name): (number, HeadingReader(design.scenario, name))
            for number, (name, interface) in enumerate(design.scenario.interfaces.items())
            if self._places
        }
        self._senders: set[int] = set()
        self._next_picture = 0
        self._batch: list[_Entry] = []
        self._outcome: dict[str, str] = {}
        self._writing: Future[None] | None = None

    def __enter__(self) -> "Recording":
        with ExitStack() as stack:
            file = stack.enter_context(atomic_write(self._path, binary=True))
            self._bag = _Bag(file, self._header)
            # Ctrl-C raises in the main thread only, so it cannot cut a record in two on this one.
            self._thread = stack.enter_context(ThreadPoolExecutor(1))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if error is not None and self._writing is None and not self._batch:
            self._stack.__exit__(kind, error, traceback)  # Nothing to keep: an old file stays.
            return
        with self._stack:
            self._hand_over()
            self._thread.submit(self._bag.finish, self._outcome).result()
            self._wait()

    def tap(self, topic: str, message: Any, stamp_ns: int) -> None:
        """Record a ROS message under its absolute topic."""
        self._batch.append((topic, type(message), stamp_ns, serialize_message(message)))
        if topic.endswith("/z"):
            self._senders.add(sender := self._speakers.get("/".join(topic.split("/")[-2:]), -1))
            if self._places and not sender:
                self._places.hear(message)
        elif topic.endswith(f"/{TRUTH_TOPIC}") and stamp_ns >= self._next_picture:
            self._paint(topic.removesuffix(TRUTH_TOPIC), message, stamp_ns)
        for name, (robot, read) in self._heading_readers.items():
            if topic.endswith("/" + name.lstrip("/")):
                with suppress(BadSample):
                    (self._headings[robot],) = read(message)
        if len(self._batch) >= _BATCH:
            self._hand_over()

    def conclude(self, trace: Trace) -> None:
        """Store the finished run's count of repairs, which the messages do not show."""
        self._outcome = {} if trace.repairs is None else {"repairs": str(trace.repairs)}

    def _paint(self, namespace: str, truth: Any, stamp: int) -> None:
        states = np.reshape(truth.x, (len(self._speakers), -1))
        with np.errstate(all="ignore"):
            offsets = self._places.offsets(states[0], stamp) if self._places else None
            picture = self._painter.paint(states, self._senders, stamp, offsets, self._headings)
        self._senders.clear()
        self._next_picture = stamp + nanoseconds(1 / messages.RATE)
        self.tap(namespace + messages.TOPIC, picture, stamp)

    def _hand_over(self) -> None:
        self._wait()
        batch, self._batch = self._batch, []
        self._writing = self._thread.submit(self._bag.write, batch)

    def _wait(self) -> None:
        if self._writing is not None:
            self._writing.result()


class _Bag:
    def __init__(self, file: IO[bytes], header: Header) -> None:
        self._interface = header.scenario.interfaces[LEADER]
        self._writer = Writer(file)
        self._writer.start(profile="ros2")
        self._writer.add_metadata(RECORD_NAME, header.to_metadata())
        self._schemas: dict[type, int] = {}
        self._channels: dict[str, int] = {}

    def write(self, batch: list[_Entry]) -> None:
        for topic, message_type, stamp, data in batch:
            channel = self._channels.get(topic) or self._open(topic, message_type)
            exact = schemas.trimmed(message_type, data)
            self._writer.add_message(channel, log_time=stamp, data=exact, publish_time=stamp)

    def finish(self, outcome: dict[str, str]) -> None:
        if outcome:
            self._writer.add_metadata(OUTCOME_NAME, outcome)
        self._writer.finish()  # type: ignore[no-untyped-call]

    def _offered(self, topic: str) -> str:
        """Return the topic's QoS with policies as numbers, which every distribution reads."""
        qos = speaker_qos(self._interface) if topic.endswith("/z") else command_qos(self._interface)
        if topic.endswith((f"/{TRUTH_TOPIC}", f"/{messages.TOPIC}")):
            qos = COMMANDS
        policies = ("history", "depth", "reliability", "durability")
        offered: dict[str, Any] = {policy: int(getattr(qos, policy)) for policy in policies}
        for span in ("deadline", "lifespan", "liveliness_lease_duration"):
            offered[span] = {"sec": 9223372036, "nsec": 854775807}  # For ever.
        offered.update(liveliness=1, avoid_ros_namespace_conventions=False)
        return yaml.safe_dump([offered], sort_keys=False)

    def _open(self, topic: str, message_type: type) -> int:
        if message_type not in self._schemas:
            self._schemas[message_type] = self._writer.register_schema(
                schemas.type_name(message_type),
                "ros2msg",
                schemas.definition(message_type).encode(),
            )
        metadata = {"offered_qos_profiles": self._offered(topic), "topic_type_hash": ""}
        schema = self._schemas[message_type]
        self._channels[topic] = self._writer.register_channel(topic, "cdr", schema, metadata)
        return self._channels[topic]
