"""`et-fleet run` and `et-fleet simulate` on one design, with the fleets of
[`driven`](#recorded-leaders-driven).
"""

from pathlib import Path

from benchmarks.recorded import NAMES
from docs.generate.blocks import table
from et_bringup import plan
from et_bringup.runner import RunOptions, run_fleet
from et_sim.simulator import simulate


def measure(scenarios: Path) -> str:
    rows = []
    for name in NAMES[:2]:
        design = plan.design_for("builtin", scenarios / f"{name}.yaml")
        traces = run_fleet(design, RunOptions(), lambda seconds: None)[0], simulate(design)
        counts = [f"{trace.messages:,}" for trace in traces]
        rows.append([name, *counts, *(f"{trace.worst_error:.3g} m" for trace in traces)])
    return table(
        ["Fleet", "Messages, `run`", "`simulate`", "Worst error, `run`", "`simulate`"], rows
    )
