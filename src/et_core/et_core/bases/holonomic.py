"""A base that moves in any direction, as on mecanum or omni wheels."""

import numpy as np

from et_core.arrays import Floats
from et_core.bases.base import Base
from et_core.interface import Drive


class Holonomic(Base):
    holonomic = True
    gazebo_template = "mecanum.sdf.jinja"

    @classmethod
    def footprint(cls, drive: Drive) -> Floats:
        return np.array([[0.15, 0.12], [-0.15, 0.12], [-0.15, -0.12], [0.15, -0.12]])

    def twist(self, velocity: Floats) -> Floats:
        return velocity
