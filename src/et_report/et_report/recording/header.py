"""What a recording of a run says about itself, in an MCAP metadata record.

The record holds `format`, `scenario` (YAML), `design` (JSON), `source` and `engine`. Reading it
never imports a model that it names. The record of the outcome holds `repairs`.
"""

import json
from dataclasses import asdict, dataclass, replace

import numpy as np
import yaml

from et_core.errors import InputError
from et_report.design_summary import DesignSummary
from et_scenario import dump_scenario, parse_scenario
from et_scenario.model import Scenario

RECORD_NAME = "et_fleet"
#: A record after the messages, with what only the end of a run tells.
OUTCOME_NAME = "et_fleet_outcome"
FORMAT = 1


@dataclass(frozen=True, eq=False)
class Header:
    scenario: Scenario
    summary: DesignSummary
    engine: str

    def to_metadata(self) -> dict[str, str]:
        return {
            "format": str(FORMAT),
            "source": self.scenario.source.encode(errors="replace").decode(),
            "engine": self.engine,
            "scenario": dump_scenario(_without_trace(self.scenario)),
            "design": json.dumps(asdict(self.summary)),
        }

    @classmethod
    def from_metadata(cls, stored: dict[str, str]) -> "Header":
        """Read a header. Nothing that it names is imported or run."""
        if stored.get("format") != str(FORMAT):
            raise InputError(
                f"the recording has format {stored.get('format')}, and this release "
                f"reads format {FORMAT}; upgrade et-fleet, or give --scenario"
            )
        try:
            summary = DesignSummary.from_json(json.loads(stored["design"]))
            mapping = yaml.safe_load(stored["scenario"])
            mapping.get("simulation", {}).pop("leader_trace", None)
            scenario = parse_scenario(mapping, source=stored["source"])
            return cls(scenario, summary, stored["engine"])
        except (KeyError, TypeError, AttributeError, ValueError, yaml.YAMLError) as error:
            raise InputError(
                f"the scenario and design in the recording cannot be read ({error}); "
                "give --scenario"
            ) from error


def _without_trace(scenario: Scenario) -> Scenario:
    """Drop `leader_trace`, as the recording holds that motion. An input limit keeps it driven."""
    trace, plant = scenario.simulation.leader_trace, scenario.plant
    if trace is None:
        return scenario
    inputs = np.linalg.pinv(plant.B) @ (trace.rates - trace.states @ plant.A.T).T
    peaks = tuple(np.abs(inputs).max(axis=1).clip(1e-9).tolist())
    return replace(
        scenario,
        simulation=replace(scenario.simulation, leader_trace=None),
        world=replace(scenario.world, leader_max_input=scenario.world.leader_max_input or peaks),
    )
