"""Turns sensor samples into states to show, even if a sensor measures only part of the state."""

from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.sensors import make_reader
from et_core.sensors.located import LocatedReader
from et_report.markers.scene import robot_offsets
from et_scenario.model import Scenario


class StateReader:
    """Turns one robot's samples, in order, into its states (n,).

    States that `plant.C` does not measure are set to the robot's offset, so they show no error.
    Under `origins: places` the robot is taken to stand in its first place at the first sample.
    """

    def __init__(self, scenario: Scenario, name: str) -> None:
        plant = scenario.plant
        reader = make_reader(scenario.interfaces[name], plant.outputs, plant.measured_angles)
        self._reader, self.select, self.stamp = reader, reader.select, reader.stamp
        C = np.eye(len(plant.A)) if plant.C is None else plant.C
        offset = robot_offsets(scenario)[scenario.names.index(name)]
        self._seeks_origin = scenario.interfaces[name].drive.starts_at_origin
        self._inverse = np.linalg.pinv(C)
        self._unseen = offset - self._inverse @ C @ offset

    def __call__(self, sample: Any) -> Floats:
        reader, values = self._reader, self._reader.read(sample)
        if self._seeks_origin and isinstance(reader, LocatedReader):
            self._seeks_origin = False
            reader.move_origin(reader.zeroed(values))
            values = reader.read(sample)
        states: Floats = self._inverse @ values + self._unseen
        return states

    @property
    def heading(self) -> float:
        """Which way the robot faced at the last sample, or NaN."""
        reader = self._reader
        return float(reader.motion[0, 2]) if reader.locates and reader.gives_heading else np.nan


class HeadingReader(StateReader):
    def __call__(self, sample: Any) -> Floats:
        super().__call__(sample)
        return np.array([self.heading])
