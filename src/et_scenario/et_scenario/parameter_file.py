"""Reads a ROS parameter file back, to see what a fleet's nodes really run on."""

from typing import Any

from et_core.declared import Declaration
from et_core.errors import InputError
from et_core.parameters import (
    NodeConfig,
    declarations,
    from_parameters,
    misspelling_of,
)
from et_scenario.files import PathLike
from et_scenario.limits import PARAMETER_FILE
from et_scenario.mistake import Mistake, reported
from et_scenario.scalars import from_text
from et_scenario.yaml_file import read_yaml

_VALUES = "ros__parameters"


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
            raise Mistake(
                (),
                "has no section for any robot; `et-fleet design -o` writes a complete parameter "
                "file",
            )
        return configs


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
        raise Mistake(
            (key,),
            f"holds the parameters of {config.robot.name}; give the section the same name as the "
            "robot",
        )
    return config


def _typed(value: Any, kind: type) -> Any:
    if isinstance(value, list):
        return [from_text(entry, kind) for entry in value]
    return from_text(value, kind)
