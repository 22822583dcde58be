"""Scenarios: reading, checking and writing them."""

import et_core.moved  # noqa: F401
from et_scenario.reader import load_scenario, parse_scenario
from et_scenario.writer import dump_scenario, scenario_mapping

__all__ = ["dump_scenario", "load_scenario", "parse_scenario", "scenario_mapping"]
