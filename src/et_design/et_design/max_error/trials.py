"""Run candidates that share a gain through the simulator, on the stretches of a course."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from et_core.arrays import Floats
from et_core.config import LEADER
from et_core.errors import RunError
from et_design.assembly import assemble
from et_design.max_error.course import Course
from et_design.observers import with_observers
from et_design.values import Draft
from et_scenario.model import Scenario
from et_sim.batch import Batch
from et_sim.simulator import Simulator
from et_sim.trace import Trace
from et_sim.trials import Run

#: A design must stay within this many times its goal on a weak robot,
WEAK_ALLOWANCE = 2.0
# which has this many times the lag, or at least so many periods, and this part of the strength.
_WEAK_LAG, _WEAK_PERIODS, _WEAK_STRENGTH = 1.5, 2, 0.85

_WEAK_BASE_LAG = 0.15  # No wheeled base obeys a twist at once, even if the scenario gives no lag.
# Root mean squares of the followers' inputs: times the leader's, and a part of `max_input`.
_FAIR_EFFORT, _IDLE_EFFORT = 2.0, 0.1
_SAMPLES = 40
_BAD_LUCK = 1.25
_NUMBERS_A_BATCH = 20_000  # Of states and inputs. More would fall out of the CPU's cache.


@dataclass(frozen=True, eq=False)
class Results:
    """(candidates, seeds, stretches) each. A run that diverges has an infinite error."""

    #: The worst distance, or the root of `tracking_error` if that is worse, as a part of its goal.
    errors: Floats
    #: The messages, raised where the followers work much harder than the leader.
    costs: Floats
    #: The worst distance of weak robots, as a multiple of what they are allowed.
    weak_errors: Floats


def weakened(scenario: Scenario) -> Scenario:
    world, period = scenario.world, scenario.controller.period or 0
    lag = max(_WEAK_LAG * world.actuator_lag, _WEAK_PERIODS * period)
    if not world.actuator_lag and scenario.interfaces[LEADER].command.kind.steers:
        lag = max(lag, _WEAK_BASE_LAG)
    strength = _WEAK_STRENGTH * world.actuator_strength
    return replace(scenario, world=replace(world, actuator_lag=lag, actuator_strength=strength))


def _unlucky(scenario: Scenario) -> Scenario:
    """Lose more than the scenario says, so that a few seeds show the rare runs of losses too."""
    loss = 1 - (1 - scenario.world.loss) ** _BAD_LUCK
    return replace(scenario, world=replace(scenario.world, loss=loss))


def try_drafts(
    drafts: Sequence[Draft],
    course: Course,
    stretches: Sequence[int],
    seeds: range,
    weak_seeds: int,
    change: Callable[[Scenario], Scenario] = lambda scenario: scenario,
) -> Results:
    """Run each draft on each stretch from each seed, and the first few seeds on weak robots too."""
    shared = with_observers(assemble(drafts[0]), drafts[0]).shared
    fleets = [replace(assemble(draft), shared=shared) for draft in drafts]
    usual = [change(course.stretch(number, seed)) for seed, number in product(seeds, stretches)]
    scenarios = [*map(_unlucky, usual), *map(weakened, usual[: weak_seeds * len(stretches)])]
    runs = [Run(scenario, fleet) for scenario, fleet in product(scenarios, fleets)]
    size = len(fleets[0].robots) * (shared.states + shared.inputs)
    count = math.ceil(len(runs) / math.ceil(len(runs) * size / _NUMBERS_A_BATCH))
    rows = [row for at in range(0, len(runs), count) for row in _figures(runs[at : at + count])]
    table = np.reshape(rows, (-1, len(stretches), len(fleets), 3)).transpose(3, 2, 0, 1)
    errors, sums, messages = table[:, :, : len(seeds)]
    sums = np.where([course.is_late(number) for number in stretches], sums, 0)
    return Results(np.maximum(errors, sums), messages, table[0, :, len(seeds) :] / WEAK_ALLOWANCE)


def _figures(runs: Sequence[Run]) -> list[tuple[float, float, float]]:
    try:
        traces = Simulator(Batch(runs), samples=_SAMPLES).run()
    except RunError:
        return [(math.inf, math.inf, math.inf)] * len(runs)
    return [_row(run.scenario, trace) for run, trace in zip(runs, traces, strict=True)]


def _row(scenario: Scenario, trace: Trace) -> tuple[float, float, float]:
    goal = scenario.goal
    assert goal is not None and goal.max_error is not None and trace.worst_error is not None
    summed = 0.0
    if goal.tracking_error is not None:
        whole = not scenario.driven
        late = trace.errors[trace.error_times >= min(goal.settling_time or 0, trace.duration)]
        summed = math.sqrt((trace.final_error if whole else late.max()) / goal.tracking_error)
    return trace.worst_error / goal.max_error, summed, trace.messages * _strain(scenario, trace)


def _strain(scenario: Scenario, trace: Trace) -> float:
    """A high gain saves a few messages by making the actuators chatter, which has its price."""
    assert trace.leader_inputs is not None
    if not scenario.driven or scenario.simulation.dynamics == "mobile":
        return 1.0
    limit = scenario.controller.max_input
    idle = 0.0 if limit is None else float(np.mean((_IDLE_EFFORT * limit) ** 2))
    fair = _FAIR_EFFORT**2 * np.mean(trace.leader_inputs**2) + idle
    return max(math.sqrt(np.mean(trace.inputs**2) / fair), 1.0) if fair else 1.0
