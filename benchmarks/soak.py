"""A leader and two followers in a two-way chain run for an hour of simulated time at 50 Hz, each
node in a process of its own, with the noise, bias, delay and loss of `examples/field.yaml`. The
link between the followers goes down for 10 s in every 5 minutes. The figures are each
process's resident memory.
"""

import tempfile
from pathlib import Path

import psutil

from docs.generate.blocks import table
from et_bringup import plan
from et_bringup.runner import RunOptions, run_fleet
from support.scenarios import example, written

_MINUTES = (1, 15, 30, 45, 60)
_PAIR = ["follower_1", "follower_2"]


def _node_memory() -> dict[str, float]:
    return {
        word.removeprefix("__node:="): child.memory_info().rss / 2**20
        for child in psutil.Process().children()
        for word in child.cmdline()
        if word.startswith("__node:=")
    }


def measure() -> str:
    outages = [
        event
        for at in range(150, 60 * _MINUTES[-1], 300)
        for event in ({"at": at, "link_down": _PAIR}, {"at": at + 10, "link_up": _PAIR})
    ]
    scenario = example(
        "field",
        graph={"followers": 2, "pinned": [1], "directed": False},
        controller={"period": 0.02, "theta": None, "alpha": None},
        world={"events": outages},
        simulation={"duration": 60 * _MINUTES[-1], "initial_states": None},
    )
    with tempfile.TemporaryDirectory() as folder:
        design = plan.design_for("builtin", written(scenario, Path(folder)))
    samples: list[dict[str, float]] = []

    def sample(seconds: float) -> None:
        if len(samples) < len(_MINUTES) and seconds >= 60 * _MINUTES[len(samples)] - 1e-6:
            samples.append(_node_memory())

    trace, _ = run_fleet(design, RunOptions(processes=True), sample)
    rows = [[f"`{name}`", *(f"{at[name]:.1f}" for at in samples)] for name in design.fleet.names]
    memory = table(["MB after", *(f"{minutes} min" for minutes in _MINUTES)], rows)
    ticks = len(trace.errors) - 1
    return (
        f"{memory}\n\nEach node made {ticks:,} ticks; the fleet sent {trace.messages:,} messages."
    )
