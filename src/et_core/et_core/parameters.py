"""A node's settings as flat ROS parameters, and back, with every value checked."""

import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, Field, dataclass, fields, is_dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from et_core.checks import check_interface, check_robot, check_shared
from et_core.config import LEADER, FleetConfig, Robot, Shared
from et_core.declared import Declaration, is_given
from et_core.errors import InputError
from et_core.formation.settings import Geometry
from et_core.interface import Drive, Interface
from et_core.protocol import Protocol

#: The newest format that can be read. A file is written in the oldest that has all its parameters.
FORMAT_VERSION = 3

_HEADER = {
    "format_version": Declaration(int, "Version of the parameter file's format.", minimum=1),
    "states": Declaration(int, "n, the number of states.", minimum=1),
    "inputs": Declaration(int, "p, the number of inputs.", minimum=1),
}
_OUTPUTS = Declaration(int, "m, the number of measured values; n if left out.", minimum=1, since=2)
_KIND_NAMES = {float: "a finite number", int: "a whole number", str: "text", bool: "true or false"}


@dataclass(frozen=True, eq=False)
class NodeConfig:
    """All that one node runs on."""

    shared: Shared
    robot: Robot
    interface: Interface


@cache
def declarations() -> dict[str, tuple[Declaration, Any]]:
    """Return each parameter's declaration and default, `MISSING` where it is required."""
    table: dict[str, tuple[Declaration, Any]] = {name: (_HEADER[name], MISSING) for name in _HEADER}
    table["outputs"] = _OUTPUTS, None
    for group in (Shared, Robot, Interface):
        table.update(_declarations(group, ""))
    return table


def to_parameters(config: NodeConfig) -> dict[str, Any]:
    """Flatten to scalars and flat lists. Empty values are left out: ROS cannot type `[]`."""
    values: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "states": config.shared.states,
        "inputs": config.shared.inputs,
    }
    shared = config.shared.of(config.robot)
    if shared.C is not None:
        values["outputs"] = shared.outputs
    for group in (config.robot, shared, config.interface):
        values.update(_flatten(group, ""))
    values["format_version"] = max(declarations()[name][0].since for name in values)
    return values


def from_parameters(values: Mapping[str, Any]) -> NodeConfig:
    """Check flat parameters and build the settings. Raises `InputError` naming the parameter."""
    known = declarations()
    sizes: dict[str | int, int] = {}
    version, sizes["n"], sizes["p"] = (_read(name, *known[name], values, sizes) for name in _HEADER)
    if version > FORMAT_VERSION:
        raise InputError(
            f"the parameters have format_version {version}, but this release reads up to "
            f"{FORMAT_VERSION}: upgrade et-fleet on this robot"
        )
    sizes["m"] = _read("outputs", *known["outputs"], values, sizes) or sizes["n"]
    sizes["n + p"] = sizes["n"] + sizes["p"]
    sizes["d"] = len(_read("neighbours", *known["neighbours"], values, sizes))
    config = NodeConfig(*(_build(group, "", values, sizes) for group in (Shared, Robot, Interface)))
    if config.shared.observer_gain is None and (
        config.shared.C is not None or sizes["m"] != sizes["n"]
    ):
        raise InputError("parameter 'observer_gain' is missing; a sensor with a matrix C needs it")
    if config.shared.driven and config.robot.name == LEADER and config.shared.leader_gain is None:
        raise InputError("parameter 'leader_gain' is missing; a driven leader needs it")
    if any(index >= sizes["n"] for index in config.shared.positions):
        raise InputError(f"positions must be states from 0 to {sizes['n'] - 1}")
    check_shared(config.shared)
    check_robot(config.shared, config.robot)
    check_interface(config.interface, config.shared.outputs, config.shared.inputs)
    return replace(config, robot=replace(config.robot, drive=steered_base(config.interface)))


def steered_base(interface: Interface) -> Drive | None:
    """Return `Robot.drive`: the base, if the sensor says which way it faces."""
    return interface.drive if interface.sensor.kind.locates else None


def fleet_of(nodes: Mapping[str, NodeConfig]) -> FleetConfig:
    """Join nodes into a fleet, in the order given. Raises `InputError` if they cannot be one."""
    if LEADER not in nodes:
        raise InputError(f"there are no parameters for the robot {LEADER}")
    shared, followers = nodes[LEADER].shared, []
    usual = dict(_flatten(shared, ""))
    agreed = [each.name for each in fields(Protocol)]
    agreed += [f"formation.{each.name}" for each in fields(Geometry)]
    for name, node in nodes.items():
        values = dict(_flatten(node.shared, ""))
        for key in agreed:
            if values.get(key) != usual.get(key):
                raise InputError(
                    f"{name} and {LEADER} differ in the parameter '{key}', which must be the same "
                    "on all robots: design the fleet again"
                )
        if name != LEADER:
            followers.append(replace(node.robot, own=None if values == usual else node.shared))
    return FleetConfig(shared, nodes[LEADER].robot, tuple(followers))


def misspelling_of(name: str) -> str | None:
    """Return the parameter that an unknown name was probably meant to be."""
    return next(iter(difflib.get_close_matches(name, declarations(), n=1, cutoff=0.8)), None)


def _members(group: Any) -> list[Field[Any]]:
    """The fields that are parameters, or groups of them."""
    return [m for m in fields(group) if "declaration" in m.metadata or is_dataclass(m.type)]


def _declarations(group: Any, prefix: str) -> Iterator[tuple[str, tuple[Declaration, Any]]]:
    for member in _members(group):
        if is_dataclass(member.type):
            yield from _declarations(member.type, f"{prefix}{member.name}.")
        else:
            yield prefix + member.name, (member.metadata["declaration"], member.default)


def _flatten(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for member in _members(group):
        name, value = prefix + member.name, getattr(group, member.name)
        if is_dataclass(value):
            yield from _flatten(value, f"{name}.")
        elif value is not None:
            declaration = member.metadata["declaration"]
            if declaration.shape is None:
                flat = declaration.kind(value)
            else:
                flat = [declaration.kind(entry) for entry in np.ravel(value)]
            needless = declaration.since > 1 and flat == member.default
            if declaration.implied_by:
                needless = not (flat or is_given(getattr(group, declaration.implied_by)))
            if flat not in ("", []) and not needless:
                yield name, flat


def _build(group: Any, prefix: str, values: Mapping[str, Any], sizes: dict[str | int, int]) -> Any:
    members = {}
    for member in _members(group):
        name = prefix + member.name
        if is_dataclass(member.type):
            members[member.name] = _build(member.type, f"{name}.", values, sizes)
        else:
            declaration = member.metadata["declaration"]
            members[member.name] = _read(name, declaration, member.default, values, sizes)
    return group(**members)


def _read(
    name: str,
    declaration: Declaration,
    default: Any,
    values: Mapping[str, Any],
    sizes: dict[str | int, int],
) -> Any:
    value = values.get(name)
    if value is None:
        if default is MISSING:
            raise InputError(f"parameter '{name}' is missing; `et-fleet design` writes it")
        return default
    if declaration.shape is None:
        return _scalar(name, declaration, value)
    given = [value] if isinstance(value, str | int | float) else value
    entries = tuple(_scalar(name, declaration, entry) for entry in given)
    if declaration.shape == ("*",):
        return entries
    shape = [size if isinstance(size, int) else sizes[size] for size in declaration.shape]
    if len(entries) != math.prod(shape):
        wanted = " × ".join(map(str, shape))
        raise InputError(f"parameter '{name}' has {len(entries)} numbers, but needs {wanted}")
    return np.array(entries).reshape(shape)


def _scalar(name: str, declaration: Declaration, value: Any) -> Any:
    kind: Any = declaration.kind
    if kind is float and type(value) is int:
        value = float(value)
    if value is False and "off" in declaration.choices:  # YAML reads a bare `off` as false.
        value = "off"
    if isinstance(value, str) and value not in declaration.choices:
        value = next((each for each in declaration.choices if each.lower() == value.lower()), value)
    if type(value) is not kind or (kind is float and not math.isfinite(value)):
        wanted = _KIND_NAMES[kind]
    elif declaration.minimum is not None and value < declaration.minimum:
        wanted = f"at least {declaration.minimum:g}"
    elif declaration.above is not None and value <= declaration.above:
        wanted = f"above {declaration.above:g}"
    elif declaration.choices and value not in declaration.choices:
        wanted = f"one of {', '.join(declaration.choices)}"
    else:
        return value
    raise InputError(f"parameter '{name}' must be {wanted}, not {value!r}")
