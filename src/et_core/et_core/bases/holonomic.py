"""A base that moves in any direction, as on mecanum or omni wheels."""

from et_core.arrays import Floats
from et_core.bases.base import Base


class Holonomic(Base):
    holonomic = True
    gazebo_template = "mecanum.sdf.jinja"

    def twist(self, velocity: Floats) -> Floats:
        return velocity
