"""The trace of a run of the plant node."""

from dataclasses import dataclass
from typing import Any

from et_sim.trace import Trace


@dataclass(frozen=True, eq=False, kw_only=True)
class PlayedTrace(Trace):
    #: The simulator's name and version, such as `gz-sim 10.1.0`.
    simulator: str
    #: The time and the two robots of each collision, or None where robots have no bodies.
    contacts: tuple[tuple[float, str, str], ...] | None

    def figures(self) -> dict[str, Any]:
        figures = {**super().figures(), "simulator": self.simulator}
        if self.contacts is not None:
            figures["contacts"] = len(self.contacts)
            figures["contact_list"] = [
                {"at": round(at, 9), "robots": robots} for at, *robots in self.contacts
            ]
        return figures
