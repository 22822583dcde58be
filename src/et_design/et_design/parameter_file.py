"""The ROS parameter file, with one self-contained section for each robot."""

from decimal import Decimal
from functools import lru_cache
from sys import float_info
from typing import Any

import numpy as np
import yaml

from et_core.errors import InputError
from et_core.parameters import (
    NodeConfig,
    to_parameters,
)
from et_design.result import Design
from et_design.rounding import round_up
from et_scenario.files import PathLike, atomic_write
from et_scenario.model import Scenario
from et_scenario.stored_fleet import read_fleet


def write_parameters(design: Design, path: PathLike) -> None:
    """Write the ROS parameter file that the robots' nodes read.

    Parameters
    ----------
    design : Design
        The fleet's design.
    path : str or Path
        The file to write. If writing fails, an existing file is left as it was.

    Examples
    --------
    >>> graph = {"followers": ["ada"], "pinned": ["ada"]}
    >>> result = et_fleet.design(et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01))
    >>> et_fleet.write_parameters(result, "params.yaml")
    >>> "/**/ada:" in Path("params.yaml").read_text()
    True
    """
    text = dump_parameters(design)
    with atomic_write(path) as file:
        file.write(text)


def load_design(scenario: Scenario, path: PathLike) -> Design:
    """Load the controller of a parameter file, to try it in a scenario's world.

    Parameters
    ----------
    scenario : Scenario
        The robots, their world and their leader.
    path : str or Path
        The parameter file.

    Returns
    -------
    Design
        It can be used like any other design, but has no bounds.

    Raises
    ------
    InputError
        If the file is for other robots. The message names the difference.

    Examples
    --------
    >>> graph = {"followers": ["ada"], "pinned": ["ada"]}
    >>> scenario = et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01)
    >>> et_fleet.write_parameters(et_fleet.design(scenario), "params.yaml")
    >>> deployed = et_fleet.load_design(scenario, "params.yaml")
    >>> et_fleet.simulate(deployed).final_error < 0.01, deployed.delta_certified
    (True, None)
    """
    if not isinstance(scenario, Scenario):
        raise InputError("load_design takes a Scenario, and then the parameter file's path")
    stored, trace = read_fleet(scenario, path), scenario.simulation.leader_trace
    return Design(
        scenario=stored.scenario,
        fleet=stored.fleet,
        R=np.zeros((0, 0)),  # A parameter file does not hold it.
        rho=None,
        delta=None,
        delta_certified=None,
        max_error_uncertified=f"the parameters were loaded from {path}, so no bound was computed",
        warnings=(*(trace.notes if trace else ()), *stored.warnings),
    )


def dump_parameters(design: Design) -> str:
    """Return the parameter file. Each section applies to its robot under any namespace."""
    lines = [f"# {' '.join(_printable(line).split())}" for line in _header(design)]
    for robot in design.fleet.robots:
        config = NodeConfig(design.fleet.shared, robot, design.scenario.interfaces[robot.name])
        lines += ["", f"/**/{robot.name}:", "  ros__parameters:"]
        lines += [f"    {name}: {_text(value)}" for name, value in to_parameters(config).items()]
    return "\n".join(lines) + "\n"


def _header(design: Design) -> list[str]:
    lines = [
        f"ROS 2 parameters, designed by et-fleet from {design.scenario.source}.",
        "The bounds hold only for these values: change the scenario and design again.",
    ]
    for label, bound in (("Certified", design.delta_certified), ("The paper's", design.delta)):
        figure = "none" if bound is None else f"{bound:.6g}"
        lines.append(f"{label} bound on the summed squared error in the long run: {figure}.")
    if (distance := design.max_error_certified) is not None:
        lines.append(
            f"Certified bound on a follower's distance from its place: {round_up(distance):g}."
        )
    if design.not_covered:
        lines.append(f"Not covered: {'; '.join(design.not_covered)}.")
    if design.assumes:
        lines.append(f"Assumed: {'; '.join(design.assumes)}.")
    return lines + [f"Warning: {warning}" for warning in design.warnings]


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, str):
        return _quoted(value)
    return _real(value) if isinstance(value, float) else str(value).lower()


@lru_cache(maxsize=256)
def _quoted(text: str) -> str:
    """Always quote, since rcl takes a bare y, off or 1e3 for a boolean or a number."""
    return yaml.safe_dump(text, default_style='"', width=2**30).strip()


def _real(value: float) -> str:
    """Write a float so that rcl and any YAML reader both read it as a float, bit for bit."""
    if 0 < abs(value) <= float_info.min:
        # rcl gives up on a number that underflows, unless every one of its digits is there.
        return f"{Decimal(value):e}"
    digits, e, exponent = repr(value).partition("e")
    return digits + ("" if "." in digits else ".0") + e + exponent
