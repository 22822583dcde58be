import unittest
from pathlib import Path

import pytest

from et_bringup.testing import SimulatedFleet

SCENARIO = Path(__file__).parents[1] / "config" / "fleet.yaml"


@pytest.mark.launch_test
def generate_test_description():
    return SimulatedFleet(SCENARIO, realtime=False).launch_test()


class TestTheFleet(unittest.TestCase):
    def test_it_tracks_and_meets_its_goal(self, fleet):
        fleet.wait_until_tracking()
        fleet.assert_goal()
