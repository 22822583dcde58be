"""What a recording of a run says about itself, in an MCAP metadata record."""

import json
from dataclasses import asdict, dataclass

import yaml

from et_core.errors import InputError
from et_report.design_summary import DesignSummary
from et_scenario import dump_scenario, parse_scenario
from et_scenario.model import Scenario

RECORD_NAME = "et_fleet"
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
            "scenario": dump_scenario(self.scenario),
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
            scenario = parse_scenario(yaml.safe_load(stored["scenario"]), source=stored["source"])
            return cls(scenario, summary, stored["engine"])
        except (KeyError, TypeError, AttributeError, ValueError, yaml.YAMLError) as error:
            raise InputError(
                f"the scenario and design in the recording cannot be read ({error}); "
                "give --scenario"
            ) from error
