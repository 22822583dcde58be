"""`examples/mixed.yaml` and `examples/copters.yaml` are each designed once, as they stand, with
no wind. That controller is then run for 60 s behind the same random leader by `et-fleet simulate`,
and over ROS by `et-fleet run --simulator gazebo`. The wind is 4 m/s to the east and 3 m/s to the
north, from the start.
"""

import tempfile
from pathlib import Path

from benchmarks.usage import et_fleet, used_by
from docs.generate.blocks import table
from et_core.errors import InputError
from et_sim.gazebo.modern.installation import installations
from support.processes import ET_FLEET
from support.scenarios import example, written

_SECONDS = 60
_WINDS = {"mixed": [(0, 0)], "copters": [(4, 3)]}


def _row(name: str, wind: tuple[int, int], parameters: str) -> list[str]:
    scenario = example(name, simulation={"duration": _SECONDS}, world={"wind": list(wind)})
    built_in = et_fleet("simulate", scenario, "--params", parameters).figures
    gazebo = et_fleet("run", scenario, "--params", parameters, "--simulator", "gazebo").figures
    goal = scenario["goal"]["max_error"]
    return [
        f"`{name}`{' in wind' * any(wind)}",
        f"{goal:g}",
        f"{built_in['worst_error']:.3f}",
        f"{gazebo['worst_error']:.3f}",
        f"{gazebo['worst_error'] / goal:.2f}",
        f"{gazebo['min_separation']:.2f}",
        str(gazebo["contacts"]),
    ]


def measure() -> str:
    if not any(gazebo.transport for gazebo in installations()):
        raise InputError("modern Gazebo is missing: run `make gazebo`")
    rows = []
    for name, winds in _WINDS.items():
        with tempfile.TemporaryDirectory() as folder:
            parameters = str(Path(folder) / "parameters.yaml")
            scenario = str(written(example(name), Path(folder)))
            used_by([*ET_FLEET, "design", scenario, "-o", parameters])
            rows += [_row(name, wind, parameters) for wind in winds]
    headers = ["Fleet", "Goal (m)", "Worst error, built-in (m)", "In Gazebo (m)", "Times the goal"]
    headers += ["Least separation (m)", "Contacts"]
    return table(headers, rows)
