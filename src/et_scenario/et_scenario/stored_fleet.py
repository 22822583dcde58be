"""Puts the fleet of a parameter file into a scenario's world, and checks that it fits there."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats
from et_core.config import LEADER, FleetConfig
from et_core.errors import InputError
from et_core.interface import DRIVE_LIMITS
from et_core.parameters import NodeConfig, fleet_of
from et_scenario.files import PathLike
from et_scenario.mistake import listed
from et_scenario.model import Scenario
from et_scenario.parameter_file import read_parameters


class StoredFleet(NamedTuple):
    #: The scenario, with the parameter file's topics, sensors and timing in place of its own.
    scenario: Scenario
    fleet: FleetConfig
    warnings: tuple[str, ...]


def read_fleet(scenario: Scenario, path: PathLike) -> StoredFleet:
    """Read a parameter file. If it is for other robots, raise `InputError` with the difference."""
    nodes = read_parameters(path)
    if difference := _name_difference(scenario, nodes) or next(
        _robot_differences(scenario, nodes), None
    ):
        raise InputError(
            f"{path} is for other robots than {scenario.source}: {difference}. "
            "Give the parameter file that was designed for these robots"
        )
    nodes = {name: nodes[name] for name in scenario.names}
    try:
        fleet = fleet_of(nodes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    shared = replace(fleet.shared, starts_apart=scenario.world.starts_apart)
    warnings = tuple(f"{path}: {warning}" for warning in _mismatch_warnings(scenario, fleet))
    return StoredFleet(_as_deployed(scenario, nodes), replace(fleet, shared=shared), warnings)


def _name_difference(scenario: Scenario, nodes: Mapping[str, NodeConfig]) -> str:
    only = {
        "scenario": [name for name in scenario.names if name not in nodes],
        "file": [name for name in nodes if name not in scenario.names],
    }
    return "; ".join(f"only the {key} has {listed(names)}" for key, names in only.items() if names)


def _robot_differences(scenario: Scenario, nodes: Mapping[str, NodeConfig]) -> Iterator[str]:
    """Yield each difference that shows that the file is for other robots than the scenario's."""
    plant, graph = scenario.plant, scenario.graph
    for name in scenario.names:
        shared, stored, own = nodes[name].shared, nodes[name].interface, scenario.interfaces[name]
        whole_state = np.eye(len(plant.A))
        yield from _matrix_differences(f"{name}'s A", shared.A, plant.A)
        yield from _matrix_differences(f"{name}'s B", shared.B, plant.B)
        measured = (whole_state if C is None else C for C in (shared.C, plant.C))
        yield from _matrix_differences(f"{name}'s C", *measured)
        pairs: dict[str, tuple[object, object]] = {
            "frame": (shared.formation.frame, graph.frame),
            "list of shapes": (list(shared.formation.shapes), list(graph.shapes)),
        }
        if scenario.simulation.dynamics == "mobile":
            pairs["drive.type"] = stored.drive.type, own.drive.type
            pairs["drive.wheelbase"] = stored.drive.wheelbase, own.drive.wheelbase
            for key in (*DRIVE_LIMITS, "max_steering_angle"):
                # The file's limit may be lower than the robot's real limit, but not higher.
                limit, true_limit = getattr(stored.drive, key), getattr(own.drive, key)
                if true_limit and (limit is None or limit > true_limit):
                    pairs[f"drive.{key}"] = limit or "unlimited", true_limit
            pairs["sensor.fields"] = list(stored.sensor.fields), list(own.sensor.fields)
        for key, (there, here) in pairs.items():
            if there != here:
                yield f"{name}'s {key} is {there} in the file, and {here} in the scenario"


def _matrix_differences(label: str, stored: Floats, own: Floats) -> Iterator[str]:
    if stored.shape != own.shape:
        there, here = (" × ".join(map(str, matrix.shape)) for matrix in (stored, own))
        yield f"{label} is {there} in the file, and {here} in the scenario"
    elif len(unlike := np.argwhere(~np.isclose(stored, own, rtol=1e-9, atol=1e-12))):
        row, column = unlike[0]
        yield (
            f"{label} has {stored[row, column]:.12g} in row {row + 1}, column {column + 1}, where "
            f"the scenario has {own[row, column]:.12g} (to test a wrong model, use "
            "world.model_error)"
        )


def _mismatch_warnings(scenario: Scenario, fleet: FleetConfig) -> Iterator[str]:
    """Yield a warning for each thing that the scenario asks for and the file does not do."""
    graph = scenario.graph
    rewired = [f.name for f in fleet.followers if {*f.neighbours} != {*graph.neighbours[f.name]}]
    if rewired:
        yield (
            f"the neighbours of {listed(rewired)} differ from the scenario's; those in this file "
            "are used"
        )
    offsets = [0 if each.offset is None else each.offset for each in fleet.followers]
    gaps = [each.time_gap for each in fleet.followers]
    for key, stored, own in (
        ("offset", offsets, graph.offsets),
        ("time gap", gaps, graph.time_gaps),
    ):
        pairs = zip(graph.followers, stored, own, strict=True)
        if moved := [name for name, there, here in pairs if not np.allclose(there, here)]:
            yield (
                f"the {key} of {listed(moved)} differs from the scenario's; errors are measured "
                "from the scenario's places"
            )
    if scenario.min_separation and not fleet.shared.formation.separation:
        yield "it was designed without goal.min_separation, so nothing keeps the robots apart"


def _as_deployed(scenario: Scenario, nodes: Mapping[str, NodeConfig]) -> Scenario:
    """Copy the nodes' settings into the scenario, for simulators, reports and markers to read."""
    shared = nodes[LEADER].shared
    controller = replace(
        scenario.controller,
        period=shared.period,
        max_input=shared.max_input,
        shape_time=shared.formation.shape_time if shared.formation.shapes else None,
    )
    interfaces = {name: node.interface for name, node in nodes.items()}
    return replace(scenario, controller=controller, interfaces=interfaces)
