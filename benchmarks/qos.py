"""A speaker and a listener run in two network namespaces, with the nodes' own QoS on 20 topics
and Fast DDS's default settings. The listener starts after the only broadcast on each topic was
sent (late joiner). Then the speaker is killed, restarts, and broadcasts once before it has found
the listener (restart). Then nftables drops a fifth of the packets each way, and the speaker
broadcasts five times a second for 15 s. A broadcast is on time if it is delivered within 0.1 s,
so 80% is the most that any profile can reach. Its wait ends when it or a newer one is delivered;
"stalled" means that some were still waiting 5 s after the last was sent.
Bytes and packets count both directions and the lost ones too, from the IP header up.
"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from tabulate import tabulate

from et_core.errors import InputError
from et_core.interface import Qos
from support.namespaces import Network, why_unavailable
from support.processes import Processes, wait_until
from support.radio_ends import Arrival, Listener, Speaker

_CASES = [
    Qos(profile="best_effort"),
    Qos(profile="reliable", depth=1),
    Qos(profile="reliable", depth=10),
    Qos(profile="reliable", depth=100),
    Qos(profile="dual", depth=1),
    Qos(profile="dual", depth=100),
]
_TOPICS, _ROUNDS, _GAP, _LOSS, _ON_TIME = 20, 75, 0.2, 0.2, 0.1
_DISCOVERY = 5.0  # Seconds allowed for it.


def _first_heard(listener: Listener, boot: int) -> str:
    time.sleep(_DISCOVERY)
    return f"{len({each.topic for each in listener.arrivals if each.boot == boot})} of {_TOPICS}"


def _waits(sent: list[float], arrivals: list[Arrival]) -> tuple[float, np.ndarray]:
    """Return the share on time, and each broadcast's wait. The first round is not counted."""
    delivered = np.full((_TOPICS, len(sent)), np.inf)
    for each in reversed(arrivals):
        delivered[each.topic, each.sequence - 1] = each.time
    superseded = np.minimum.accumulate(delivered[:, ::-1], axis=1)[:, ::-1]
    counted = np.s_[:, 1 : _ROUNDS + 1]
    return np.mean((delivered - sent)[counted] < _ON_TIME), (superseded - sent)[counted]


def _rounds(speaker: Speaker, count: int) -> None:
    for _ in range(count):
        speaker.speak()
        time.sleep(_GAP)


def _row(qos: Qos) -> list[str]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Network() as network,
        Processes(Path(folder)) as processes,
    ):
        here, there = network.add("speaker"), network.add("listener")
        speaker = Speaker(processes, here, qos, _TOPICS, boot=1)
        wait_until(lambda: speaker.sent)
        listener = Listener(processes, there, qos, _TOPICS)
        wait_until(lambda: listener.ready)
        late = _first_heard(listener, boot=1)
        speaker.kill()
        speaker = Speaker(processes, here, qos, _TOPICS, boot=2)
        wait_until(lambda: speaker.sent)
        restart = _first_heard(listener, boot=2)

        network.lose(_LOSS)
        before = network.count()
        _rounds(speaker, _ROUNDS)
        after = network.count()
        _rounds(speaker, 25)  # So that the last ones counted are not left waiting for ever.
        speaker.kill()
        on_time, waits = _waits(speaker.sent, [a for a in listener.arrivals if a.boot == 2])
    packets, size = ((after[key] - before[key]) / waits.size for key in ("packets", "bytes"))
    default = " (default)" if qos == Qos() else ""
    return [
        f"`{qos.profile}`{default}",
        str(qos.depth),
        late,
        restart,
        f"{on_time:.0%}",
        *(f"{wait:.2f}" if wait < np.inf else "stalled" for wait in (waits.mean(), waits.max())),
        f"{packets:.1f}",
        f"{size:.0f}",
    ]


def measure() -> str:
    if reason := why_unavailable():
        raise InputError(f"it {reason}")
    with ThreadPoolExecutor(3) as pool:
        rows = list(pool.map(_row, _CASES))
    headers = ["Profile", "Depth", "Late joiner", "Restart", "On time", "Mean wait (s)"]
    headers += ["Longest wait (s)", "Packets a broadcast", "Bytes a broadcast"]
    return tabulate(rows, headers, "github", disable_numparse=True)
