"""A simulator that was found on this machine, and that can simulate a fleet's robots."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from et_sim.batch import Batch
from et_sim.plants.base import Plant


@dataclass(frozen=True)
class Backend:
    #: Its name and version, such as `gz-sim 10.1.0`.
    name: str
    #: Starts the simulator with one fleet's world. The plant's `close` stops it.
    make_plant: Callable[[Batch], Plant]
    #: The Python or the server that runs it, if it has a process of its own.
    program: Path | None = None
