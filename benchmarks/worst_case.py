"""Each fleet of [Recorded leaders](#recorded-leaders-driven) is designed by trials. Its `max_input`
is then removed, since no proof covers it, and the bound is worked out for that controller. A search
looks for the worst leader within `leader_max_input`: 15 generations of 48 leaders, 5 s each. For
the last column the fleet is designed again, with the bound as its goal and
`goal.proof: worst_case`.
"""

from dataclasses import replace
from pathlib import Path

from benchmarks.recorded import NAMES, reference
from docs.generate.blocks import table
from et_design.build import built
from et_design.designer import design
from et_design.result import Design
from et_design.rounding import round_up
from et_design.values import Proposal
from et_design.weighting import weighting_for
from et_design.worst_case.bound import distance_bounds
from et_scenario.model import WORST_CASE, Goal
from et_sim.simulator import simulate
from support.harm import most_harm


def _row(name: str, tested: Design) -> list[str]:
    assert tested.controller is not None
    given = tested.scenario
    scenario = replace(given, controller=replace(given.controller, max_input=None))
    proposal = Proposal(replace(tested.controller, max_input=None))
    lifted = built(scenario, weighting_for(scenario), proposal)
    bound = float(distance_bounds(scenario, lifted.fleet).distances.max())
    found = most_harm(lifted, seconds=5, generations=15, population=48).max()
    proved = design(replace(scenario, goal=Goal(max_error=round_up(bound), proof=WORST_CASE)))
    messages = " / ".join(f"{simulate(each, 1).messages:,}" for each in (proved, tested))
    figures = (f"{given.max_error:g}", f"{round_up(bound):g}", f"{found:.3g}")
    return [name, *figures, f"{bound / found:.1f}", messages]


def measure(scenarios: Path) -> str:
    rows = [_row(name, design(reference(scenarios, name))) for name in NAMES]
    head = ["Fleet", "Goal (m)", "Bound (m)", "Worst found (m)", "Bound / found"]
    return table([*head, "Messages: proved / tested"], rows)
