"""`et-fleet run` takes 5 s of the demo's controller and pendulums, on a path with every fifth
follower pinned. The figures are those of the whole command, with its design and start-up.
"""

from typing import Any

from benchmarks.usage import et_fleet
from docs.generate.blocks import table
from support.scenarios import example


def long_path(followers: int) -> dict[str, Any]:
    return example(
        "demo",
        graph={"followers": followers, "pinned": list(range(1, followers + 1, 5))},
        controller={"theta": None, "alpha": None},
        simulation={"duration": 5, "initial_states": None},
    )


def measure() -> str:
    used = {count: et_fleet("run", long_path(count)) for count in (20, 200)}
    rows = [
        [
            count,
            f"{each.wall:.1f}",
            f"{each.megabytes:.0f}",
            f"{each.figures['real_time_factor']:.2g}",
            f"{each.wall / count / (used[20].wall / 20):.2f}",
            f"{each.megabytes / count / (used[20].megabytes / 20):.2f}",
        ]
        for count, each in used.items()
    ]
    head = ["Followers", "Wall time, s", "Peak memory, MB", "Real-time factor"]
    return table([*head, "Time a follower, relative", "Memory a follower, relative"], rows)
