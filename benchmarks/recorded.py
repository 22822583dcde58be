"""What the benchmarks of recorded leaders share."""

from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from et_scenario import load_scenario
from et_scenario.model import Scenario

NAMES = ("turtlebots", "drones", "platoon")


def reference(folder: Path, name: str, **world: Any) -> Scenario:
    scenario = load_scenario(folder / f"{name}.yaml")
    return replace(scenario, world=replace(scenario.world, **world))


def on_all_cores(work: Callable[[Any], Any], jobs: Iterable[Any]) -> list[Any]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, jobs))


def cell(outcome: Any) -> str:
    """Messages, and the worst error. Brackets mark a design that misses the goal."""
    if outcome.worst_error is None:
        return "diverges"
    text = f"{outcome.messages:,} at {outcome.worst_error:.3g} m"
    return text if outcome.reached else f"({text})"
