"""Each example runs over ROS 2 with the built-in plant, as `et-fleet run` does, and then in
`et-fleet simulate`. Event times are chaotic, so rounding alone can make the two differ: on the
paper's examples, moving the initial states by 1e-4 moves the counts by up to 9% and the final error
by up to 12 times. The reference is a separate implementation of the paper from the same initial
states. The paper gives none, and ours were sized to match its counts in the first half, so only
the second half is an independent check. `paper-4.yaml` is
[a reconstruction](laws.md#a-self-triggered-law), chosen for its fit to the paper's figures.
Its mean is over starts that are uniform in ±0.15.
"""

import tempfile
from pathlib import Path

import numpy as np

from docs.generate.blocks import table
from et_bringup import plan
from et_bringup.runner import RunOptions, run_fleet
from et_design.result import Design
from et_fleet.studies.paper import QUOTED
from et_fleet.variation import vary
from et_sim.simulator import simulate, simulate_many
from et_sim.trace import Trace
from support.scenarios import example, written

_REFERENCE = {
    "paper-1": (1277, 976),
    "paper-2": (1191, 895),
    "paper-3": (1893, 1044),
    "paper-4": (1490, 1085),
}
_STARTS = 20
_SETTLED = 5.0  # Seconds that the formation is given to form.


def _both(name: str) -> tuple[Design, Trace, Trace]:
    with tempfile.TemporaryDirectory() as folder:
        design = plan.design_for("builtin", written(example(name), Path(folder)))
    over_ros, _ = run_fleet(design, RunOptions(), lambda seconds: None)
    return design, over_ros, simulate(design)


def _every_tick(design: Design, trace: Trace) -> int:
    return len(design.fleet.names) * round(trace.duration / design.fleet.shared.period)


def _halves(counts: list[int], reference: tuple[int, int]) -> str:
    pairs = zip(counts, reference, strict=True)
    return ", ".join(f"{ours:,} ({ours / theirs - 1:+.0%})" for ours, theirs in pairs)


def _formation(design: Design, trace: Trace, _: Trace) -> str:
    apart = trace.states[:, :1] + design.scenario.graph.offsets - trace.states[:, 1:]
    worst = np.linalg.norm(apart[trace.times > _SETTLED, :, :2], axis=-1).max()
    return (
        f"Over ROS, no robot of `formation.yaml` is more than {100 * worst:.1f} cm from its place "
        f"after the first {_SETTLED:g} s, with {trace.messages / _every_tick(design, trace):.1%} "
        "of the messages of broadcasting at 100 Hz."
    )


def _fourth(design: Design) -> str:
    starts = np.random.default_rng(0).uniform(-0.15, 0.15, (_STARTS, len(design.fleet.names), 2))
    traces = simulate_many(vary(design, initial_states=each) for each in starts)
    counts = [trace.figures()["events_by_half"][1] for trace in traces]
    return (
        f"Over {_STARTS} starts, `paper-4.yaml` has {np.mean(counts):,.0f} events in its second "
        f"half on average ({min(counts):,} to {max(counts):,}). The paper has "
        f"{QUOTED[3].events_by_half[1]:,}."
    )


def measure() -> str:
    runs = {name: _both(name) for name in ("demo", "field", "relay", "formation", *_REFERENCE)}
    head = ["Example", "Messages, `run`", "`simulate`", "At every tick"]
    head += ["Final error, `run`", "`simulate`"]
    rows = [
        [
            f"`{name}.yaml`",
            *(f"{trace.messages:,}" for trace in traces),
            f"{_every_tick(design, traces[0]):,}",
            *(f"{trace.final_error:.1e}" for trace in traces),
        ]
        for name, (design, *traces) in runs.items()
    ]
    halves = [
        [
            f"`{name}.yaml`",
            ", ".join(f"{count:,}" for count in reference),
            *(_halves(trace.figures()["events_by_half"], reference) for trace in runs[name][1:]),
        ]
        for name, reference in _REFERENCE.items()
    ]
    events = table(["Events in each half", "Reference", "`run`", "`simulate`"], halves)
    fourth = _fourth(runs["paper-4"][0])
    return "\n\n".join([table(head, rows), _formation(*runs["formation"]), events, fourth])
