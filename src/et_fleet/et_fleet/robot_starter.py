"""A short scenario for one model of robot, with distances and a goal that suit its speed."""

import json
import math
import os
from pathlib import Path

from et_core.config import LEADER
from et_scenario import parse_scenario
from et_scenario.mistake import reported
from et_scenario.robot_models import model_path

_USUAL_SPEED = 0.3  # In m/s, for a model that has no `leader_max_speed`.
# `max_error` and `min_separation` are the leader's travel in these seconds, or at least these
# metres.
_ERROR_SECONDS, _LEAST_ERROR = 0.45, 0.1
_SEPARATION_SECONDS, _LEAST_SEPARATION = 1.3, 0.45
_DATUM = [47.0, 9.0, 400]

_TEXT = """\
# An et-fleet scenario. The model fills in the keys you leave out; `et-fleet design` lists them.
robot:
  model: {model}
{datum}  #each: {{bo: {{drive: {{max_speed: {slower:g}}}}}}}  # Keys or a model for one robot.
graph:
  followers: [ada, bo]  # Each robot's name is the namespace of its topics.
{places}
goal:
  max_error: {error:g}  # The furthest that a follower may be from its place, in metres.
  min_separation: {separation:g}  # Metres to keep between the robots' steered points.
world:
  leader_max_speed: {speed:g}  # The fastest that the leader's driver may go, in m/s.
"""
_COLUMN = "  column: {gap:g}  # Metres apart, in single file. Start them in line, facing forward."
_ABREAST = """\
  pinned: [ada, bo]  # Who hears the leader.
  offsets: {{ada: [-{gap:g}, {gap:g}, 0], bo: [-{gap:g}, -{gap:g}, 0]}}  # East, north, up."""


def starter_for(model: str, folder: Path) -> str:
    """Return a scenario to save in `folder`. `model` is a name, or the path of a model file."""
    with reported("--robot", {}):
        path = model_path(model, Path(), ())
    sample = {
        "robot": {"model": model, "datum": _DATUM},
        "graph": {"followers": 2, "column": 1},
        "goal": {"max_error": 1},
    }
    scenario = parse_scenario(sample, model)
    interface, own = scenario.interfaces[LEADER], Path(model).expanduser() == path
    top = interface.drive.max_speed or 2 * _USUAL_SPEED
    speed = scenario.world.leader_max_speed or min(_USUAL_SPEED, top / 2)
    separation = _rounded(max(_SEPARATION_SECONDS * speed, _LEAST_SEPARATION))
    datum = (
        f"  datum: {_DATUM}  # Put a point near your field here: latitude, longitude, altitude.\n"
    )
    places = _ABREAST if interface.drive.kind.flies else _COLUMN
    return _TEXT.format(
        model=json.dumps(f"./{os.path.relpath(path, folder)}") if own else path.stem,
        datum=datum * (interface.sensor.type == "nav_sat_fix"),
        slower=round((top + speed) / 2, 2),
        places=places.format(gap=2 * separation),
        error=_rounded(max(_ERROR_SECONDS * speed, _LEAST_ERROR)),
        separation=separation,
        speed=speed,
    )


def _rounded(metres: float) -> float:
    return math.ceil(20 * metres - 1e-6) / 20
