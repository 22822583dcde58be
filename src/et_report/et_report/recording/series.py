"""Picks a fleet's messages out of a recording, and turns them into arrays."""

import struct
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.broadcasts import Reason
from et_core.errors import InputError
from et_core.formation.guide import TAKEN
from et_core.interface import Interface, broadcast_topic
from et_core.sensors import BadSample, make_reader
from et_core.stamps import SECOND
from et_report.markers.formation import guide_of
from et_report.markers.scene import is_mobile
from et_report.measured_states import HeadingReader, StateReader
from et_scenario.bag import Topic
from et_scenario.model import Scenario
from et_sim.wiring import TRUTH_TOPIC

#: The columns of a broadcast's row. SIZE is in serialised bytes, and u starts at INPUT.
SIZE, BOOT, SEQUENCE, REASON, INPUT = range(5)

#: The errors from reading a damaged message, or one whose type has other fields than ours.
_UNREADABLE = (ValueError, AttributeError, IndexError, TypeError, OverflowError, struct.error)

Reader = Callable[[Any], Sequence[float] | Floats]


@dataclass(frozen=True, eq=False)
class Series:
    """One robot's messages of one kind, in the order of logging. Times are nanoseconds."""

    logged: Ints
    #: The stamps, by the sender's clock. Zero for a type that has no stamp.
    stamps: Ints
    rows: Floats

    def take(self, chosen: Any) -> "Series":
        return Series(self.logged[chosen], self.stamps[chosen], self.rows[chosen])


@dataclass(frozen=True, eq=False)
class Recorded:
    """What was recorded of one fleet, by robot number. The truth is filed under the leader."""

    truth: dict[int, Series] = field(default_factory=dict)
    sensors: dict[int, Series] = field(default_factory=dict)
    commands: dict[int, Series] = field(default_factory=dict)
    broadcasts: dict[int, Series] = field(default_factory=dict)
    #: Only for a formation: each robot's heading, and the shape in the leader's broadcasts.
    headings: dict[int, Series] = field(default_factory=dict)
    shapes: dict[int, Series] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Wanted:
    """A topic that the scenario implies, and how to read it."""

    kind: str
    robot: int
    type: str
    width: int
    new_reader: Callable[[], Reader]
    #: A sensor's second, latched topic, such as /tf_static.
    latched: str | None = None
    #: Other types that the topic may have.
    alternatives: tuple[str, ...] = ()


class _Collector:
    def __init__(self, wanted: _Wanted, topic: str) -> None:
        self.wanted, self.topic = wanted, topic
        self.refused, self.cause = 0, ""
        self._read = wanted.new_reader()
        self._times, self._values = array("q"), array("d")

    def add(self, topic: Topic, logged: int, data: bytes) -> None:
        try:
            if topic.type not in (self.wanted.type, *self.wanted.alternatives):
                raise BadSample(f"it is {topic.type}, but the scenario expects {self.wanted.type}")
            message = topic.decode(data)
            if isinstance(self._read, StateReader):
                latched = bool(self.wanted.latched and topic.name.endswith(self.wanted.latched))
                if (message := self._read.select(message, latched)) is None:
                    return
            row = self._read(message)
            if self.wanted.kind == "broadcasts":
                row = [len(data), *row]
            if len(row) != self.wanted.width:
                raise BadSample("its size does not fit the scenario's plant and graph")
            self._times.fromlist([logged, _stamp(message)])
            self._values.extend(row)
        except InputError:
            raise
        except _UNREADABLE as error:
            self.refused, self.cause = self.refused + 1, self.cause or str(error)

    def series(self) -> Series:
        logged, stamps = np.array(self._times, np.int64).reshape(-1, 2).T
        whole = Series(logged, stamps, np.array(self._values).reshape(-1, self.wanted.width))
        return whole.take(np.argsort(logged, kind="stable"))


def collect(
    messages: Iterable[tuple[Topic, int, bytes]],
    scenario: Scenario,
    namespace: str | None,
    warnings: list[str],
    sensors: bool,
) -> Recorded:
    """Read the fleet under `namespace`, or else the only one that the recording holds."""
    wanted = _wanted(scenario, sensors)
    # By namespace. An absolute topic is in every namespace, and is filed under None.
    found: dict[str | None, dict[_Wanted, _Collector]] = defaultdict(dict)
    routes: dict[Topic, list[_Collector]] = {}
    for topic, logged, data in messages:
        if topic not in routes:
            routes[topic] = [
                found[under].setdefault(one, _Collector(one, topic.name))
                for under, name in _readings(topic.name)
                for one in wanted.get(name, ())
            ]
        for collector in routes[topic]:
            collector.add(topic, logged, data)
    chosen = _choose(found, namespace, sorted({topic.name for topic in routes}))
    collectors = [*found[chosen].values(), *found[None].values()]
    refusing = [each for each in collectors if each.refused and each.wanted.kind != "headings"]
    if refusing:
        warnings.append(
            f"{sum(collector.refused for collector in refusing):,} messages could not be used, "
            f"such as one on {refusing[0].topic}: {refusing[0].cause}"
        )
    if sensors and (C := scenario.plant.C) is not None and np.linalg.matrix_rank(C) < C.shape[1]:
        warnings.append("the sensors measure only part of the state; the errors leave out the rest")
    recorded = Recorded()
    for collector in collectors:
        if len((series := collector.series()).rows):
            getattr(recorded, collector.wanted.kind)[collector.wanted.robot] = series
    return recorded


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - 4} more" if len(names) > 4 else ""
    return ", ".join(names[:4]) + more


def _readings(topic: str) -> list[tuple[str | None, str]]:
    """Return each way to see a topic as a namespace and a name."""
    cuts = [index for index, letter in enumerate(topic) if letter == "/"]
    return [(None, topic), *((topic[:cut] or "/", topic[cut + 1 :]) for cut in cuts)]


def _choose(
    found: dict[str | None, dict[_Wanted, _Collector]], given: str | None, topics: list[str]
) -> str:
    fleets = sorted(
        under
        for under, members in found.items()
        if under and any(one.kind == "broadcasts" for one in members)
    )
    if not fleets:
        raise InputError(
            "no broadcast of the scenario's robots, such as /leader/z, was recorded; "
            f"the topics with messages are: {some_of(topics) or 'none'}"
        )
    if given is None and len(fleets) == 1:
        return fleets[0]
    if given is not None and (under := "/" + given.strip("/")) in fleets:
        return under
    raise InputError(f"choose the fleet with --namespace; the recording has {', '.join(fleets)}")


def _wanted(scenario: Scenario, sensors: bool) -> dict[str, list[_Wanted]]:
    """Return the fleet's topics, by relative or absolute name."""
    n, p = scenario.plant.B.shape
    wanted: dict[str, list[_Wanted]] = defaultdict(list)
    wanted[TRUTH_TOPIC] = [
        _Wanted(
            "truth",
            0,
            "et_msgs/msg/State",
            n * len(scenario.names),
            partial(_truth_reader, scenario),
        )
    ]
    for robot, name in enumerate(scenario.names):
        interface = scenario.interfaces[name]
        wanted[broadcast_topic(name)].append(
            _Wanted("broadcasts", robot, "et_msgs/msg/Broadcast", INPUT + p, lambda: _broadcast)
        )
        if not robot and scenario.graph.shapes:
            wanted[broadcast_topic(name)].append(
                _Wanted("shapes", 0, "et_msgs/msg/Broadcast", 1, lambda: partial(_shape, scenario))
            )
        kind, topic = interface.sensor.kind, interface.sensor_topic(name)
        readings = [("sensors", n, StateReader)] * sensors
        if scenario.formation_keys and kind.locates and kind.gives_heading:
            readings.append(("headings", 1, HeadingReader))
        for what, width, reading in readings:
            reader: Callable[[], Reader] = partial(reading, scenario, name)
            one = _Wanted(what, robot, kind.message, width, reader, kind.latched_topic(topic))
            for each in filter(None, (topic, one.latched)):
                wanted[each].append(one)
        command = interface.command.kind
        if robot and command.playable(is_mobile(scenario)):
            reader, width = partial(_command_reader, interface), scenario.actuation_size
            wanted[interface.command_topic(name)].append(
                _Wanted(
                    "commands", robot, command.message, width, reader, None, command.alternatives
                )
            )
    return wanted


def _stamp(message: Any) -> int:
    stamp = getattr(getattr(message, "header", message), "stamp", None)
    return 0 if stamp is None else int(stamp.sec * SECOND + stamp.nanosec)


def _truth_reader(scenario: Scenario) -> Reader:
    return make_reader(Interface(), scenario.simulation.initial_states.size).read


def _broadcast(message: Any) -> list[float]:
    return [message.boot_id, message.sequence, Reason(message.reason), *message.u]


def _shape(scenario: Scenario, message: Any) -> list[float]:
    if (guide := guide_of(scenario, message)) is None:
        raise BadSample("its formation does not match the scenario")
    return [guide[TAKEN]]


def _command_reader(interface: Interface) -> Reader:
    return partial(interface.command.kind.read, interface=interface)
