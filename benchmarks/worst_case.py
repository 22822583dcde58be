"""Each reference scenario is designed as it stands, by trials. Its `max_input` is then lifted,
and the bound is for that same controller. The search runs 15 generations of 48 bang-bang leaders
within `leader_max_input` for 5 s each through the simulator, and keeps the worst distance of any
follower. The last column designs the scenario again with `goal.proof: worst_case`, no `max_input`
and the bound as its goal, and counts its messages on the recorded leader beside the first design's.
"""

import time
from dataclasses import replace
from pathlib import Path

from docs.generate.blocks import table
from et_design.build import built
from et_design.designer import design
from et_design.result import Design
from et_design.rounding import round_up
from et_design.values import Proposal
from et_design.weighting import weighting_for
from et_design.worst_case.bound import distance_bounds
from et_scenario import load_scenario
from et_scenario.model import WORST_CASE, Goal
from et_sim.simulator import simulate
from support.harm import most_harm


def _row(name: str, tested: Design) -> list[str]:
    assert tested.controller is not None
    given = tested.scenario
    scenario = replace(given, controller=replace(given.controller, max_input=None))
    proposal = Proposal(replace(tested.controller, max_input=None))
    lifted = built(scenario, weighting_for(scenario), proposal)
    started = time.process_time()
    bound = float(distance_bounds(scenario, lifted.fleet).distances.max())
    seconds = time.process_time() - started
    found = most_harm(lifted, seconds=5, generations=15, population=48).max()
    proved = design(replace(scenario, goal=Goal(max_error=round_up(bound), proof=WORST_CASE)))
    messages = " / ".join(f"{simulate(each, 1).messages:,}" for each in (proved, tested))
    figures = (f"{given.max_error:g}", f"{round_up(bound):g}", f"{found:.3g}")
    return [name, *figures, f"{bound / found:.1f}", f"{1000 * seconds:.0f}", messages]


def measure(scenarios: Path) -> str:
    names = ("turtlebots", "drones", "platoon")
    rows = [_row(name, design(load_scenario(scenarios / f"{name}.yaml"))) for name in names]
    head = ["Scenario", "Goal (m)", "Bound (m)", "Worst found (m)", "Bound / found"]
    return table([*head, "Bound and verifier (ms)", "Messages: proved / tested"], rows)
