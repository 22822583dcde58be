"""What the benchmarks of recorded leaders share."""

from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from et_fleet.studies.comparison import DIVERGED, Entry
from et_scenario import load_scenario
from et_scenario.model import Scenario

NAMES = ("turtlebots", "drones", "platoon")


def reference(folder: Path, name: str, **world: Any) -> Scenario:
    scenario = load_scenario(folder / f"{name}.yaml")
    return replace(scenario, world=replace(scenario.world, **world))


def on_all_cores(work: Callable[[Any], Any], jobs: Iterable[Any]) -> list[Any]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, jobs))


def cell(entry: Entry) -> str:
    """Messages, and the worst error. Brackets mark a design that misses the goal."""
    if (figures := entry.figures) == DIVERGED:
        return "diverges"
    text = f"{figures.messages:,.0f} at {figures.worst_error:.3g} m"
    return text if entry.reached else f"({text})"
