"""Files and studies. What draws is imported only when it is called, since it is slow to load."""

from typing import Any

from et_design.result import Design
from et_scenario import dump_scenario
from et_scenario.files import PathLike, atomic_write
from et_scenario.model import Scenario
from et_sim.trace import Trace


def write_scenario(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario file, for `et-fleet run` or a launch file."""
    with atomic_write(path) as file:
        file.write(dump_scenario(scenario))


def write_report(design: Design, trace: Trace, path: PathLike) -> None:
    """Write the HTML report of `simulate(design)`."""
    from et_report import run_page

    run_page.write_report(design, trace, path, "the simulator, without ROS")


def compare(scenario: Scenario) -> dict[str, Any]:
    """Return what `et-fleet compare --json` prints: each law's messages at equal error."""
    from et_fleet.studies import compare as study

    return study.compare(scenario).to_json()
