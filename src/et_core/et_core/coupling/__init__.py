"""What a follower steers by: its neighbours' states, or their word on the leader."""

from et_core.coupling.base import Coupling
from et_core.coupling.neighbours import ToNeighbours
from et_core.coupling.placed import ToPlaces
from et_core.coupling.relay import ToLeader

__all__ = ["Coupling", "ToLeader", "ToNeighbours", "ToPlaces"]
