"""What a fleet's broadcasts cost on the radio, in packets and bytes from the IP header up.

The layout is that of Fast DDS over UDP and IPv4, as captured between hosts. Each listener gets its
own copy of a broadcast. Acknowledgements and resends are counted by their expected number, so that
the figure does not depend on the luck of one run. Discovery is left out.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.broadcasts import REPAIR_PERIOD
from et_scenario.model import LinkSwitch, Scenario, World
from et_sim.batch import Batch
from et_sim.trace import Trace

_IP_HEADER, _MTU = 20, 1500
#: Bytes around a serialised broadcast, above IP: the UDP header, and the RTPS header with its
#: destination, timestamp, data, heartbeat and statistics submessages.
_ENVELOPE = 8 + 20 + 16 + 12 + 24 + 32 + 60
#: Bytes in the whole packet of an acknowledgement, and of the DDS heartbeat that asks for one.
_ACKNOWLEDGEMENT, _HEARTBEAT = 152, 156


class Sent(NamedTuple):
    """A fleet's broadcasts in order of time: when, from which robot, and their serialised bytes."""

    times: Floats
    robots: Ints
    sizes: Ints


class Traffic:
    """Notes the broadcasts of a batch while it runs, and counts them at the end."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._ticks: list[int] = [0]
        self._senders: list[Ints] = [np.zeros(0, int)]
        self._sizes: list[Ints] = [np.zeros(0, int)]

    def add(self, tick: int, senders: Ints, sizes: Ints) -> None:
        """Note one broadcast from each of these rows of the batch. `sizes` are serialised bytes."""
        self._ticks.append(tick)
        self._senders.append(senders)
        self._sizes.append(sizes)

    def counted(self, traces: list[Trace]) -> list[Trace]:
        """Return the batch's traces with their `packets` and `bytes`."""
        batch = self._batch
        times = np.repeat(self._ticks, [len(each) for each in self._senders]) * batch.period
        senders, sizes = np.concatenate(self._senders), np.concatenate(self._sizes)
        fleets = batch.fleet_of[senders]
        order = np.argsort(fleets, kind="stable")
        parts = np.split(order, np.searchsorted(fleets[order], np.arange(1, batch.fleets)))
        counted = []
        for fleet, (trace, own) in enumerate(zip(traces, parts, strict=True)):
            sent = Sent(times[own], batch.rows[fleet].searchsorted(senders[own]), sizes[own])
            packets, size = count_traffic(batch.designs[fleet].scenario, sent, trace.duration)
            counted.append(replace(trace, packets=packets, bytes=size))
        return counted


def count_traffic(scenario: Scenario, sent: Sent, duration: float) -> tuple[int, int]:
    """Return the packets and the bytes that these broadcasts put on the radio, lost ones too."""
    number = {name: robot for robot, name in enumerate(scenario.names)}
    listeners, acknowledging = np.zeros((2, len(number)), int)
    for name, neighbours in scenario.graph.neighbours.items():
        heard = [number[neighbour] for neighbour in neighbours]
        listeners[heard] += 1
        acknowledging[heard] += scenario.interfaces[name].qos.acknowledges
    datagrams = _datagrams(sent.sizes)
    total = datagrams @ listeners[sent.robots]
    if acknowledging.any():
        waits = _until_next(sent, duration)
        extra = _reliability(scenario.world, scenario.world.loss, datagrams, waits)
        total = total + extra @ acknowledging[sent.robots]
        for sender, start, end in _outages(scenario, duration):
            lost = (sent.robots == number[sender]) & (start <= sent.times) & (sent.times < end)
            down = np.minimum(waits, end - sent.times)[lost]
            unanswered = _reliability(scenario.world, 1.0, datagrams[:, lost], down)
            total = total + (unanswered - extra[:, lost]).sum(axis=1)
    return round(float(total[0])), round(float(total[1]))


def _datagrams(sizes: Ints) -> Floats:
    """Return the packets and bytes (2, broadcasts) to one listener, with IP's fragments."""
    payloads = _ENVELOPE + 4 * np.ceil(sizes / 4)
    fragments = np.ceil(payloads / (_MTU - _IP_HEADER))
    return np.array([fragments, payloads + _IP_HEADER * fragments])


def _until_next(sent: Sent, duration: float) -> Floats:
    """Return the seconds from each broadcast to its sender's next one, or to the run's end."""
    order = np.argsort(sent.robots, kind="stable")
    ends = np.full(len(order), float(duration))
    same = np.diff(sent.robots[order]) == 0
    ends[order[:-1][same]] = sent.times[order[1:][same]]
    waits: Floats = (ends - sent.times).clip(min=0)
    return waits


def _reliability(world: World, loss: float, datagrams: Floats, waits: Floats) -> Floats:
    """Return the packets and bytes (2, broadcasts) that reliable delivery adds on one link.

    A listener acknowledges a broadcast that arrives. Until the sender has that acknowledgement, or
    says something newer, it sends a DDS heartbeat each repair period. The listener answers each
    heartbeat that it gets, and if it lacks the broadcast the sender then sends that again.
    """
    memory = world.loss_burst * (1 - loss)

    def decorrelation(seconds: float) -> float:
        return -math.expm1(-seconds / memory) if memory else 1.0

    # The chances that a packet passes a repair period after a loss, and that a reply passes.
    recovers = (1 - loss) * decorrelation(REPAIR_PERIOD)
    answered = 1 - loss * decorrelation(world.delay)
    most_rounds = np.floor(waits / REPAIR_PERIOD + 1e-6)

    def rounds(success: float) -> Floats:
        return (1 - (1 - success) ** most_rounds) / success if success else most_rounds

    lacking = loss * rounds(recovers * answered**2)
    resends = lacking * recovers * answered
    arrivals = 1 - loss + resends * answered
    unconfirmed = arrivals * (1 - answered) * rounds(recovers * answered)
    heartbeats = lacking + unconfirmed
    acknowledgements = arrivals + heartbeats * recovers
    extra: Floats = (
        resends * datagrams
        + np.outer([1, _HEARTBEAT], heartbeats)
        + np.outer([1, _ACKNOWLEDGEMENT], acknowledgements)
    )
    return extra


def _outages(scenario: Scenario, duration: float) -> Iterator[tuple[str, float, float]]:
    """Yield the sender, the start and the end of each scripted outage of a reliable link."""
    since: dict[tuple[str, str], float] = {}
    switches = [event for event in scenario.world.events if isinstance(event, LinkSwitch)]
    for switch in sorted(switches, key=lambda event: event.at):
        for sender, listener in (switch.robots, switch.robots[::-1]):
            hears = sender in scenario.graph.neighbours.get(listener, ())
            if hears and scenario.interfaces[listener].qos.acknowledges:
                if not switch.up:
                    since.setdefault((sender, listener), switch.at)
                elif (sender, listener) in since:
                    yield sender, since.pop((sender, listener)), switch.at
    for (sender, _), start in since.items():
        yield sender, start, duration
