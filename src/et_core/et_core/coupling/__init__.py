"""What a follower steers by: its neighbours' states, or the leader's track."""

from collections.abc import Sequence

from et_core.config import Robot, Shared
from et_core.coupling.base import Coupling, Group
from et_core.coupling.limited import ToNeighboursWithinLimits
from et_core.coupling.neighbours import ToNeighbours
from et_core.coupling.placed import ToPlaces
from et_core.coupling.relay import ToLeader


def make_coupling(shared: Shared, robots: Sequence[Robot], group: Group) -> Coupling:
    """Decide, once, how these followers steer."""
    if shared.relays:
        return ToLeader(shared, robots, group)
    if shared.placed:
        return ToPlaces(shared, robots, group)
    return (ToNeighboursWithinLimits if shared.formation else ToNeighbours)(shared, robots, group)


__all__ = ["Coupling", "Group", "ToLeader", "ToNeighbours", "ToPlaces", "make_coupling"]
