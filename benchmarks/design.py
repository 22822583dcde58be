"""The first table sets both bounds beside the final error of `et-fleet simulate`. They hold
in the long run, which `paper-3.yaml` has not reached: its ν·e^(−σt) is still above γ. The second
simulates the pendulums of `examples/paper-1.yaml` under its own controller and under one designed
from a goal alone; with noise, the goal is the one that the design offers when it refuses 0.0462.
"""

import re
from typing import Any

from tabulate import tabulate

from et_core.errors import InputError
from et_design.designer import design
from et_design.result import Design
from et_scenario import parse_scenario
from et_sim.simulator import simulate
from support.scenarios import example

_GOAL = 0.0462
_NOISE = {"sensor_noise": 0.001}


def measure() -> str:
    return "\n\n".join([_bounds(), _messages()])


def _bounds() -> str:
    rows = []
    for name in ("paper-1", "paper-2", "paper-3", "demo", "minimal"):
        result = design(parse_scenario(example(name)))
        bounds = (result.delta, result.delta_certified)
        rows.append([f"`{name}.yaml`", *bounds, simulate(result).final_error])
    header = ["Scenario", "`delta`", "`delta_certified`", "`final_error`"]
    return str(tabulate(rows, header, "github", floatfmt=".2g"))


def _messages() -> str:
    paper = example("paper-1")
    sensing = {**paper["controller"], "feedback": "sensor"}
    offered = _offered_goal()
    designs = {
        "The paper's": design(parse_scenario(paper)),
        f"Goal {_GOAL}": _from_goal(_GOAL),
        "The paper's, noise 0.001": design(
            parse_scenario({**paper, "controller": sensing, "world": _NOISE})
        ),
        f"Goal {offered}, noise 0.001": _from_goal(offered, world=_NOISE),
    }
    traces = [simulate(result) for result in designs.values()]
    rows = [
        [
            label,
            result.fleet.shared.period,
            result.delta_certified,
            trace.final_error,
            trace.messages,
            trace.integral_error / traces[0].integral_error,
        ]
        for (label, result), trace in zip(designs.items(), traces, strict=True)
    ]
    header = ["Controller", "Period, s", "`delta_certified`", "`final_error`", "Messages"]
    return str(tabulate(rows, [*header, "`integral_error`, relative"], "github", floatfmt=".3g"))


def _offered_goal() -> float:
    try:
        _from_goal(_GOAL, world=_NOISE)
    except InputError as refusal:
        return float(re.findall(r"but (\S+) can", str(refusal))[0])
    return _GOAL


def _from_goal(goal: float, **sections: Any) -> Design:
    data = {**example("paper-1"), "goal": {"tracking_error": goal}, **sections}
    del data["controller"]
    return design(parse_scenario(data))
