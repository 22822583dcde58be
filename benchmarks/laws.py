"""The first two tables are those of `et-fleet compare`, which [laws.md](laws.md) explains: each
law's fewest messages with both errors within 10% of the first row's, as medians over nine starts.
The last is `law: relay` in `et-fleet simulate`: once on `paper-1.yaml` with `feedback: sensor`,
and on `relay.yaml`, the world of `field.yaml`, over seeds 1 to 20 with each predictor.
"""

from dataclasses import replace
from statistics import median

from tabulate import tabulate

from et_bringup.resources import examples_dir
from et_design.designer import design
from et_fleet.studies import compare_text
from et_fleet.studies.compare import compare
from et_scenario import load_scenario
from et_scenario.model import Scenario, Thresholds
from et_sim.simulator import simulate, simulate_many
from et_sim.trace import Trace

_SEEDS = range(1, 21)
_LINEAR_DRIFT = 0.01  # That of field.yaml. A linear prediction leaves relay.yaml's far more often.


def relay_on_the_papers_example() -> Trace:
    return simulate(
        design(_example("paper-1", law="relay", feedback="sensor", trigger=Thresholds()))
    )


def relay_in_the_field(**controller: object) -> list[Trace]:
    """Run `relay.yaml`, with these changes, from each seed."""
    designed = design(scenario := _example("relay", **controller))
    seeded = [replace(scenario, simulation=replace(scenario.simulation, seed=k)) for k in _SEEDS]
    traces: list[Trace] = simulate_many([replace(designed, scenario=s) for s in seeded], samples=1)
    return traces


def measure() -> str:
    runs = {
        "`paper-1.yaml`, linear predictor": [relay_on_the_papers_example()],
        "`relay.yaml`, pendulum predictor": relay_in_the_field(),
        f"`relay.yaml`, linear predictor, drift {_LINEAR_DRIFT}": relay_in_the_field(
            predictor="linear", drift=_LINEAR_DRIFT
        ),
    }
    headers = ["Relay on", "Messages, median", "Most", "Final error, median", "Worst"]
    rows = [[label, *_cells(traces)] for label, traces in runs.items()]
    relay = tabulate(rows, headers, "github", disable_numparse=True)
    return "\n\n".join([_compared("demo"), _compared("field"), relay])


def _example(name: str, **controller: object) -> Scenario:
    scenario = load_scenario(examples_dir() / f"{name}.yaml")
    return replace(scenario, controller=replace(scenario.controller, **controller))


def _compared(name: str) -> str:
    comparison = compare(_example(name))
    verdicts = "\n".join(f"- {verdict}" for verdict in compare_text.verdicts(comparison))
    return f"`{name}.yaml`:\n\n{compare_text.table(comparison, 'github')}\n\n{verdicts}"


def _cells(traces: list[Trace]) -> list[str]:
    messages, errors = [t.messages for t in traces], [t.final_error for t in traces]
    counts = [f"{pick(messages):,.0f}" for pick in (median, max)]
    return [*counts, f"{median(errors):.1e}", f"{max(errors):.1e}"]
