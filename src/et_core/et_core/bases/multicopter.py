"""A multicopter whose autopilot holds a velocity in three axes."""

import numpy as np

from et_core.arrays import Floats
from et_core.bases.holonomic import Holonomic
from et_core.interface import Drive


class Multicopter(Holonomic):
    """A zero twist makes it hover. Taking off and landing are left to its autopilot."""

    flies = True
    wind_drift = 0.06  # Matches its Gazebo model, whose velocity loop has no integral term.
    gazebo_template = "multicopter.sdf.jinja"
    gazebo_lag = 0.25

    @classmethod
    def footprint(cls, drive: Drive) -> Floats:
        angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
        rotors = 0.08 + 0.27 * abs(np.sin(2 * angles))
        outline: Floats = rotors[:, None] * np.c_[np.cos(angles), np.sin(angles)]
        return outline
