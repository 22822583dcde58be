"""A kind of base from outside et-fleet: one that slides sideways, but only slowly."""

import numpy as np

from et_core.bases import Base

SIDEWAYS = 0.05  # Metres a second.


class Crab(Base):
    def twist(self, velocity):
        return velocity

    def excess(self, twist):
        return np.maximum(super().excess(twist), abs(twist[:, 1]) / SIDEWAYS)
