"""The helper for users' tests fails on a fleet that never tracks."""

import unittest

import pytest
from launch_support import scratch

from et_bringup.testing import SimulatedFleet
from support.scenarios import small, written


@pytest.mark.launch_test
def generate_test_description():
    deaf = small(world={"loss": 1}, simulation={"duration": 1})
    return SimulatedFleet(written(deaf, scratch())).launch_test()


class TestTheRun(unittest.TestCase):
    def test_those_that_do_not_track_are_named(self, fleet):
        with pytest.raises(AssertionError, match="not tracking: follower_1, follower_2"):
            fleet.wait_until_tracking()

    def test_no_goal_is_no_pass(self, fleet):
        with pytest.raises(AssertionError, match="has no goal"):
            fleet.assert_goal()
