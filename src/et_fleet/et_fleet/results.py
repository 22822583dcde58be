"""Writing files, and comparing laws. Plotting code is slow to load, so it is imported late."""

from typing import Any

from et_design.result import Design
from et_scenario import dump_scenario
from et_scenario.files import PathLike, atomic_write
from et_scenario.model import Scenario
from et_scenario.writer import with_trace_beside
from et_sim.trace import Trace


def write_scenario(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario file, for `et-fleet run` or a launch file.

    Parameters
    ----------
    scenario : Scenario
        The scenario to write.
    path : str or Path
        The file. A leader's trace that is too long for it is written beside it, as NAME.leader.csv.

    Examples
    --------
    >>> graph = {"followers": 2, "edges": "path", "pinned": [1]}
    >>> scenario = et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01)
    >>> et_fleet.write_scenario(scenario, "fleet.yaml")
    >>> et_fleet.load_scenario("fleet.yaml").goal.tracking_error
    0.01
    """
    with atomic_write(path) as file:
        file.write(dump_scenario(with_trace_beside(scenario, path)))


def write_report(design: Design, trace: Trace, path: PathLike) -> None:
    """Write the HTML report of a simulated run.

    Parameters
    ----------
    design : Design
        The design that was simulated.
    trace : Trace
        The result of `simulate(design)`.
    path : str or Path
        The file to write.

    Examples
    --------
    >>> graph = {"followers": 2, "edges": "path", "pinned": [1]}
    >>> design = et_fleet.design(et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01))
    >>> et_fleet.write_report(design, et_fleet.simulate(design), "fleet.html")
    >>> "Tracking error" in Path("fleet.html").read_text("utf-8")
    True
    """
    from et_report import run_page

    run_page.write_report(design, trace, path, "the simulator, without ROS")


def compare(scenario: Scenario) -> dict[str, Any]:
    """Tune each law for the same error, and count what it sends.

    Parameters
    ----------
    scenario : Scenario
        The fleet. The error is its `goal.max_error`, or else the error of its own design.

    Returns
    -------
    dict
        What `et-fleet compare --json` prints.

    Examples
    --------
    >>> graph = {"followers": ["ada"], "pinned": ["ada"]}
    >>> controller = {"law": "relay", "period": 0.1, "Q": 1, "R": 1}
    >>> scenario = et_fleet.make_scenario(([[0]], [[1]]), graph, controller=controller)
    >>> "relay" in [entry["law"] for entry in et_fleet.compare(scenario)["laws"]]
    True
    """
    from et_fleet.studies import compare as study

    return study.compare(scenario).to_json()
