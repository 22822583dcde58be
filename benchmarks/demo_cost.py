"""`et-fleet run examples/demo.yaml`, with its design and start-up, is set beside one process of
empty rclpy nodes that pass the same sensor and command messages in lock step, on the same executor
and with the same QoS. The two take turns, three times, and the run with the median CPU time is
shown.
"""

import sys

from benchmarks.usage import et_fleet, used_by
from docs.generate.blocks import table
from support.scenarios import example


def measure() -> str:
    demo = example("demo")
    ticks = round(demo["simulation"]["duration"] / demo["controller"]["period"])
    sizes = str(demo["graph"]["followers"]), str(ticks)
    command = [sys.executable, "-m", "benchmarks.empty_nodes", "fleet", *sizes, "--ros-args"]
    turns = [(used_by(command), et_fleet("run", demo)) for _ in range(3)]
    empty, ours = (sorted(runs)[1] for runs in zip(*turns, strict=True))
    rows = [
        [label, f"{used.cpu:.1f}", f"{used.cpu / empty.cpu:.2f}", f"{used.megabytes:.0f}"]
        for label, used in (("Empty nodes", empty), ("The demo", ours))
    ]
    costs = table(["", "CPU time, s", "Relative", "Peak memory, MB"], rows)
    return f"{costs}\n\nThe demo's real-time factor is {ours.figures['real_time_factor']:.2g}."
