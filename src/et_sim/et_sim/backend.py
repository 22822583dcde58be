"""A simulator that was found on this machine, and that can play a fleet's robots."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from et_sim.batch import Batch
from et_sim.plants.base import Plant


@dataclass(frozen=True)
class Backend:
    #: With its version, as `gz-sim 10.1.0`.
    name: str
    #: Starts it on one fleet's world. The plant's `close` ends it.
    make_plant: Callable[[Batch], Plant]
    #: The Python or the server that runs it, if it has a process of its own.
    program: Path | None = None
