"""States to show, from sensors that may measure only part of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.sensors import make_reader
from et_report.markers.scene import robot_offsets
from et_scenario.model import Scenario


def state_reader(scenario: Scenario, name: str) -> Callable[[Any], Floats]:
    """Return a function from one robot's samples, in order, to its states (n,).

    What `plant.C` leaves out is taken to be as in the robot's offset, and so shows no error.
    """
    plant = scenario.plant
    read = make_reader(scenario.interfaces[name], plant.outputs, plant.measured_angles).read
    if plant.C is None:
        return read
    inverse, offset = np.linalg.pinv(plant.C), robot_offsets(scenario)[scenario.names.index(name)]
    unseen = offset - inverse @ plant.C @ offset
    return lambda message: inverse @ read(message) + unseen
