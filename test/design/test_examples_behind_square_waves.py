"""An example that is designed for its leader's limits holds at those limits."""

import pytest

from et_report.goal import misses
from support.scenarios import designed, example
from support.square_waves import behind_square_waves


@pytest.mark.slow
@pytest.mark.parametrize("name", ["platoon", "copters"])
def test_it_keeps_its_goal(name):
    design = designed(example(name))
    traces = behind_square_waves(design)
    assert not [miss for trace in traces for miss in misses(design.scenario, trace)]
    assert max(trace.worst_error for trace in traces) > design.scenario.max_error / 2
