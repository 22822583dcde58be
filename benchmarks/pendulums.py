"""The first table is `et-fleet simulate` on the paper's four simulations. "Reference" is a separate
implementation from the same initial states. The paper gives no initial states. We sized ours to
match its first half, so only the second half is an independent check. `paper-4` is a
reconstruction that was chosen for its fit, so it is no check at all. Both bounds hold in the long
run, which `paper-3` has not reached. Event times are chaotic: rounding alone changes the counts.

The second table is `et-fleet compare`. It tunes each law to the scenario's own error, within 10%,
and gives medians over nine starts. `field` has wide swings, noise, delay and loss.
"""

from dataclasses import replace

import numpy as np

from benchmarks.recorded import on_all_cores
from benchmarks.usage import et_fleet
from docs.generate.blocks import table
from et_fleet import Design, design, simulate, simulate_many, vary
from et_fleet.studies.compare import compare
from et_fleet.studies.paper import QUOTED
from et_scenario import parse_scenario
from et_scenario.model import Thresholds
from support.scenarios import designed, example

#: The events in each half of the run, by the separate implementation.
_REFERENCE = {
    "paper-1": (1277, 976),
    "paper-2": (1191, 895),
    "paper-3": (1893, 1044),
    "paper-4": (1490, 1085),
}
_STARTS = 20
_WORLDS = ("demo", "field")
_LAWS = ("periodic", "theorem1", "periodic relay", "relay")


def measure() -> str:
    designs = {name: designed(example(name)) for name in _REFERENCE}
    head = ["Example", "Events in each half", "Reference", "Final error"]
    head += ["Bound by the paper's formula", "Our certified bound"]
    papers = table(head, [_row(name, each) for name, each in designs.items()])
    columns = on_all_cores(_laws, _WORLDS)
    laws = table(
        ["Messages and final error", *(f"`{name}`" for name in _WORLDS)],
        zip(_LAWS, *columns, strict=True),
    )
    notes = f"{_fourth(designs['paper-4'])} {_relay(designs['paper-1'])}"
    return "\n\n".join([papers, notes, laws, _demo()])


def _row(name: str, result: Design) -> list[str]:
    trace = simulate(result)
    halves = (trace.figures()["events_by_half"], _REFERENCE[name])
    errors = (trace.final_error, result.delta, result.delta_certified)
    return [
        f"`{name}`",
        *(f"{first:,} and {second:,}" for first, second in halves),
        *("none" if error is None else f"{error:.2g}" for error in errors),
    ]


def _fourth(result: Design) -> str:
    starts = np.random.default_rng(0).uniform(-0.15, 0.15, (_STARTS, len(result.fleet.names), 2))
    traces = simulate_many(vary(result, initial_states=each) for each in starts)
    counts = [trace.figures()["events_by_half"][1] for trace in traces]
    return (
        f"Over {_STARTS} random starts, `paper-4` has {np.mean(counts):,.0f} events in its second "
        f"half on average. The paper has {QUOTED[3].events_by_half[1]:,}."
    )


def _relay(result: Design) -> str:
    scenario = result.scenario
    controller = replace(scenario.controller, law="relay", feedback="sensor", trigger=Thresholds())
    trace = simulate(design(replace(scenario, controller=controller)))
    return (
        f"On the exact model of `paper-1`, `relay` sends {trace.messages:,} messages and ends at "
        f"an error of {trace.final_error:.0e}."
    )


def _laws(name: str) -> list[str]:
    entries = {entry.law: entry for entry in compare(parse_scenario(example(name))).entries}
    return [
        f"{entry.figures.messages:,.0f} at {entry.figures.final_error:.2g}"
        + ", missed" * (not entry.reached)
        for entry in (entries[law] for law in _LAWS)
    ]


def _demo() -> str:
    alone, over_ros = (et_fleet(way, example("demo")).figures for way in ("simulate", "run"))
    ticks = (alone["followers"] + 1) * round(alone["duration"] / alone["period"])
    return (
        f"The demo as shipped sends {alone['messages']:,} messages in `simulate` and "
        f"{over_ros['messages']:,} in `run`, with final errors of {alone['final_error']:.1e} and "
        f"{over_ros['final_error']:.1e}. A broadcast at every tick would be {ticks:,}."
    )
