"""`origins: places`: whether a follower may take the spot where it stands for its first place.

It may only at the fleet's first start. A node that starts later sees from its neighbours'
broadcasts that the fleet has moved on.
"""

import cmath

import numpy as np

from et_core.arrays import Floats
from et_core.config import LEADER, Robot, Shared
from et_core.formation.settings import FLEET
from et_core.interface import Interface
from et_core.message import Message
from et_core.stamps import NEVER

_NEAR = 0.25  # Metres. A fleet further than this, or than its tolerance, from its start has moved.


class FleetStart:
    """Tells from a follower's neighbours whether the fleet still stands where it started."""

    def __init__(self, shared: Shared, robot: Robot, interface: Interface) -> None:
        drive, fields = interface.drive, interface.sensor.fields
        assert drive.origin is not None
        C = np.eye(shared.states) if shared.C is None else shared.C
        self._plane = C[fields.index("x")] + 1j * C[fields.index("y")]
        self._near = min(shared.tolerance, _NEAR)
        facing = cmath.exp(1j * drive.origin[2])
        own = complex(*drive.origin[:2]) + drive.kind.steered_point(drive) * facing
        turn = 1 if shared.formation.frame == FLEET else facing
        leader = own - turn * self._point(robot.offset)
        offsets = robot.neighbour_offsets
        self._starts = {LEADER: leader} | {
            name: leader + turn * self._point(None if offsets is None else offsets[k])
            for k, name in enumerate(robot.neighbours)
        }
        self._heard: dict[str, tuple[int, bool]] = {}
        #: Whether the fleet stood at its start when it was first heard. None until then.
        self.witnessed: bool | None = None
        #: Whether a robot ahead has since restarted, and taken its new position as its start.
        self.started_again = False

    def hear(self, neighbour: str, message: Message) -> None:
        if message.cut_off and not message.paused:
            return
        # A paused robot knows where it is itself, but has no news of the leader.
        knows_leader = len(message.leader_x) > 0 and message.leader_stamp != NEVER
        knows_leader &= not message.paused
        name, state = (LEADER, message.leader_x) if knows_leader else (neighbour, message.x)
        if len(state) != len(self._plane) or not np.isfinite(state).all():
            return
        at_start = abs(self._point(np.array(state)) - self._starts[name]) < self._near
        if self.witnessed is None:
            self.witnessed = at_start
        boot_id, was_at_start = self._heard.get(neighbour, (message.boot_id, True))
        self.started_again |= at_start and not was_at_start and boot_id != message.boot_id
        self._heard[neighbour] = message.boot_id, at_start

    def _point(self, state: Floats | None) -> complex:
        return 0j if state is None else complex(self._plane @ state)
