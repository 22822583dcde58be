"""A speaker and a listener run on two hosts (network namespaces), with the QoS profile `dual` on
Fast DDS. The speaker broadcasts on 10 topics for 90 s, while nftables drops packets both ways, one
by one or in bursts of random length. A broadcast's wait ends when it or a newer one is delivered.
The simulator carries the same broadcasts over 200 links. All topics share one real link, so a row
with bursts rests on only 90 to 180 bursts.
"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from docs.generate.blocks import table
from et_core.errors import InputError
from et_core.interface import Qos
from et_sim.batch import Batch
from et_sim.radio import Radio
from support.namespaces import Network, why_unavailable
from support.processes import Processes, wait_until
from support.radio_ends import Listener, Speaker
from support.scenarios import designed, small

_TOPICS, _LINKS, _SECONDS, _PERIOD = 10, 200, 90.0, 0.002
_QOS = Qos(profile="dual")
_WAITS = (0.03, 0.08, 0.13, 0.28)  # Between the rounds of repair.


class _Case(NamedTuple):
    loss: float
    burst: float
    #: Seconds between broadcasts.
    gap: float

    @property
    def rounds(self) -> int:
        return round(_SECONDS / self.gap)


_CASES = [
    _Case(0.1, 0, 0.5),
    _Case(0.2, 0, 0.5),
    _Case(0.2, 0, 0.1),
    _Case(0.1, 0.1, 0.2),
    _Case(0.2, 0.1, 0.2),
]


def _waits(sent: np.ndarray, delivered: np.ndarray) -> np.ndarray:
    """From times (rounds,) and (links, rounds). The last rounds only end earlier waits."""
    superseded = np.minimum.accumulate(delivered[:, ::-1], axis=1)[:, ::-1]
    return (superseded - sent)[:, 1:-10]


def _real(case: _Case) -> np.ndarray:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        network, processes = stack.enter_context(Network()), stack.enter_context(Processes(folder))
        speaker = Speaker(processes, network.add("speaker"), _QOS, _TOPICS)
        listener = Listener(processes, network.add("listener"), _QOS, _TOPICS)
        wait_until(lambda: len({each.topic for each in listener.arrivals}) == _TOPICS)
        if case.burst:
            stack.enter_context(network.losing_in_bursts(case.loss, case.burst))
        else:
            network.lose(case.loss)
        for _ in range(case.rounds):
            speaker.speak()
            time.sleep(case.gap)
        speaker.kill()
        sent, arrivals = np.array(speaker.sent), listener.arrivals
    delivered = np.full((_TOPICS, len(sent) + 1), np.inf)
    for each in reversed(arrivals):
        delivered[each.topic, each.sequence - 1] = each.time
    return _waits(sent, delivered[:, :-1])


def _simulated(case: _Case) -> np.ndarray:
    scenario = small(
        graph={"followers": _LINKS, "edges": [], "pinned": list(range(1, _LINKS + 1))},
        controller={"law": "relay", "period": _PERIOD},
        world={"loss": case.loss, "loss_burst": case.burst, "leader_max_input": 1},
        robot={"qos": {"profile": _QOS.profile}},
    )
    radio: Radio[int] = Radio(Batch([designed(scenario)]))
    every, delivered = round(case.gap / _PERIOD), np.full((_LINKS, case.rounds), np.inf)
    for tick in range(every * case.rounds):
        for links, _, number in radio.arrivals(tick):
            delivered[links, number] = tick * _PERIOD
        if tick % every == 0:
            radio.send(tick, np.array([0]), tick // every)
    return _waits(case.gap * np.arange(case.rounds), delivered)


def _figures(waits: np.ndarray) -> list[str]:
    shares = [f"{np.mean(waits > wait):.1%}" for wait in _WAITS]
    return [*shares, f"{1000 * np.quantile(waits, 0.99):.0f}"]


def measure() -> str:
    if reason := why_unavailable():
        raise InputError(f"it {reason}")
    with ThreadPoolExecutor(len(_CASES)) as pool:
        real = list(pool.map(_real, _CASES))
    rows = []
    for case, waits in zip(_CASES, real, strict=True):
        kind = f"bursts of {case.burst:g} s" if case.burst else "independent"
        rows.append([f"{case.loss:.0%}, {kind}", f"{case.gap:g}", "DDS", *_figures(waits)])
        rows.append(["", "", "simulator", *_figures(_simulated(case))])
    head = ["Loss", "Seconds between broadcasts", "Carried by"]
    head += [*(f"Wait over {1000 * wait:.0f} ms" for wait in _WAITS), "99% within (ms)"]
    return table(head, rows)
