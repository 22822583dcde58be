"""A differential drive backs up after a leader that does, whatever other keys are set."""

import numpy as np
import pytest

import et_fleet
from support.formations import convoy, tuned
from support.scenarios import changed, designed

TRIGGER = {"mu": 0.1, "nu": 0, "sigma": 1, "omega": 0.001, "gamma": 1e-3}
#: It drives forward, and then backs up by 2 m.
REVERSING = [[0, 0, 0], [1, 0.3, 0], [3, 0.3, 0], [5, -0.3, 0], [11, -0.3, 0], [12, 0, 0]]


@pytest.mark.parametrize("law", [{}, {"law": "theorem1", "trigger": TRIGGER, "R": 0.3}])
def test_with_no_formation_key_it_backs_up_in_line(law):
    fleet = convoy(
        2,
        graph={"frame": None},
        goal={"min_separation": None},
        controller={"max_speed": None, "max_turn_rate": None},
        simulation={"leader_input": REVERSING, "duration": 13},
    )
    design = designed(changed(tuned(fleet), controller=law))
    trace = et_fleet.simulate(design)
    assert not design.scenario.formation_keys
    assert trace.states[:, 0, 0].max() - trace.states[-1, 0, 0] > 2
    assert np.degrees(abs(trace.headings).max()) < 10
    assert trace.worst_error < 0.15
