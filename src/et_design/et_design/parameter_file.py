"""The ROS parameter file: one self-contained section a robot."""

from decimal import Decimal
from functools import lru_cache
from sys import float_info
from typing import Any

import yaml

from et_core.declared import Declaration
from et_core.errors import InputError
from et_core.parameters import (
    NodeConfig,
    declarations,
    from_parameters,
    misspelling_of,
    to_parameters,
)
from et_design.files import PathLike, atomic_write
from et_design.result import Design
from et_design.scenario.limits import PARAMETER_FILE
from et_design.scenario.mistake import Mistake, reported
from et_design.scenario.scalars import from_text
from et_design.scenario.yaml_file import read_yaml

_VALUES = "ros__parameters"


def write_parameters(design: Design, path: PathLike) -> None:
    """Write the parameter file. On any failure an existing file is left as it was."""
    text = dump_parameters(design)
    with atomic_write(path) as file:
        file.write(text)


def dump_parameters(design: Design) -> str:
    """Return the parameter file. Each section applies to its robot under any namespace."""
    lines = [f"# {' '.join(_printable(line).split())}" for line in _header(design)]
    for robot in design.fleet.robots:
        config = NodeConfig(design.fleet.shared, robot, design.scenario.interfaces[robot.name])
        lines += ["", f"/**/{robot.name}:", f"  {_VALUES}:"]
        lines += [f"    {name}: {_text(value)}" for name, value in to_parameters(config).items()]
    return "\n".join(lines) + "\n"


def read_parameters(path: PathLike) -> dict[str, NodeConfig]:
    """Read and check a parameter file. Returns each robot's settings, in the file's order."""
    document = read_yaml(path, PARAMETER_FILE)
    known = {name: declaration for name, (declaration, _) in declarations().items()}
    with reported(str(path), document.lines):
        sections = _sections(document.value)
        common = sections.pop("/**", {})
        configs: dict[str, NodeConfig] = {}
        for key, values in sections.items():
            config = _config(key, {**common, **values}, known)
            if configs.setdefault(config.robot.name, config) is not config:
                raise Mistake((key,), f"is a second section for {config.robot.name}; keep one")
        if not configs:
            raise Mistake((), "has no robot's section; `et-fleet design -o` writes them")
        return configs


def _header(design: Design) -> list[str]:
    lines = [
        f"ROS 2 parameters, designed by et-fleet from {design.scenario.source}.",
        "The bounds hold only for these values: change the scenario and design again.",
    ]
    for label, bound in (("Certified", design.delta_certified), ("The paper's", design.delta)):
        figure = "none" if bound is None else f"{bound:.6g}"
        lines.append(f"{label} bound on the summed squared error in the long run: {figure}.")
    if design.not_covered:
        lines.append(f"Not covered: {'; '.join(design.not_covered)}.")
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
    """Spell a real so that both rcl and any YAML reader get the same bits, and a real."""
    if 0 < abs(value) <= float_info.min:
        # rcl gives up on a number that underflows, unless every one of its digits is there.
        return f"{Decimal(value):e}"
    digits, e, exponent = repr(value).partition("e")
    return digits + ("" if "." in digits else ".0") + e + exponent


def _sections(document: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(document, dict):
        raise Mistake((), "is not a parameter file; `et-fleet design -o` writes one")
    for key, section in document.items():
        if not isinstance(section, dict) or not isinstance(section.get(_VALUES), dict):
            raise Mistake(
                (key,),
                f"has no {_VALUES}. If this is a scenario, "
                "`et-fleet design -o` makes a parameter file from it",
            )
    return {key: _dotted(section[_VALUES], "") for key, section in document.items()}


def _dotted(values: dict[str, Any], prefix: str) -> dict[str, Any]:
    """Flatten nested names as rcl does."""
    flat = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat.update(_dotted(value, f"{prefix}{name}."))
        else:
            flat[prefix + name] = value
    return flat


def _config(key: str, values: dict[str, Any], known: dict[str, Declaration]) -> NodeConfig:
    for name in values:
        if name not in known and (meant := misspelling_of(name)):
            raise Mistake((key, _VALUES, name), f"unknown parameter; the nearest is '{meant}'")
    typed = {name: _typed(values[name], known[name].kind) for name in values.keys() & known}
    try:
        config = from_parameters(typed)
    except InputError as error:
        raise Mistake((key,), str(error)) from None
    if key.rpartition("/")[2] != config.robot.name:
        raise Mistake((key,), f"holds the parameters of {config.robot.name}; make the names agree")
    return config


def _typed(value: Any, kind: type) -> Any:
    if isinstance(value, list):
        return [from_text(entry, kind) for entry in value]
    return from_text(value, kind)
