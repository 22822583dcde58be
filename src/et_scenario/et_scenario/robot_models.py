"""Named robots. Each is a file in `models/`, with the keys of a scenario that it fills in."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from et_core.interface import Drive
from et_scenario.limits import SCENARIO_FILE
from et_scenario.mistake import Key, Mistake, nearest, reported, shown
from et_scenario.schema import MODEL_SCHEMA
from et_scenario.validation import validated
from et_scenario.yaml_file import read_yaml

_FOLDER = Path(__file__).with_name("models")


@dataclass(frozen=True, eq=False)
class RobotModel:
    #: As the scenario gives it.
    name: str
    #: `robot`, `controller` and `world`, as far as the file has them.
    sections: dict[str, dict[str, Any]]


def built_in_models() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.yaml"))}


def read_model(name: str, folder: Path, key: Key) -> RobotModel:
    """Read a built-in model, or a file relative to `folder`. Mistakes in `name` go to `key`."""
    path = model_path(name, folder, key)
    document = read_yaml(path, SCENARIO_FILE)
    with reported(str(path), document.lines):
        sections = validated(document.value, MODEL_SCHEMA)
        drive = sections["robot"]["drive"]
        check_drive_keys(drive, [drive.get("type", Drive.type)], ("robot", "drive"))
    return RobotModel(name, sections)


def check_drive_keys(drive: dict[str, Any], types: list[str], at: Key) -> None:
    """Refuse a key that none of these kinds of base has."""
    known = [key for each in types for key in Drive(type=each).kind.keys]
    for key in drive:
        if key not in ("type", "origin", "starts_at_origin", *known):
            raise Mistake(
                (*at, key),
                f"a drive of type {' or '.join(types)} has no {key}; remove it, or change the "
                f"type. Its keys are {', '.join(dict.fromkeys(known))}",
            )


def model_path(name: str, folder: Path, key: Key) -> Path:
    ours = built_in_models()
    if (known := ours.get(name.lower().replace("-", "_").replace(" ", "_"))) is not None:
        return known
    try:
        path = folder / Path(name).expanduser()
        if path.is_file():
            return path
    except (OSError, ValueError, RuntimeError):
        path = folder / name
    if "/" in name or name.lower().endswith((".yaml", ".yml")):
        raise Mistake(key, f"there is no file {path}")
    raise Mistake(
        key,
        f"there is no model {shown(name)}; the nearest is '{nearest(name, ours)}'. The models are "
        f"{', '.join(ours)}. You can also give the path of your own model file",
    )
