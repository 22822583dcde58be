"""`examples/demo.yaml` is run three ways: by `et-fleet simulate`, and over ROS by `et-fleet run`
with the built-in plant and with Gazebo Classic and DART. Wall time is that of the whole command.
Then the same 21 pendulums swing freely in Gazebo for 12 s, and each one's period, from its zero
crossings, is compared with the exact period for its energy.
"""

from contextlib import closing

import numpy as np
from scipy.special import ellipk
from tabulate import tabulate

from benchmarks.usage import et_fleet
from et_core.arrays import Floats
from et_scenario import parse_scenario
from et_scenario.model import Scenario
from et_sim.gazebo.classic.plant import check_available, make_plant
from support.scenarios import example

_PERIOD, _TICKS = 0.005, 2400
_WAYS = (["simulate"], ["run"], ["run", "--simulator", "gazebo"])


def true_period(scenario: Scenario) -> Floats:
    """Return each undamped hanging pendulum's period: 4·K(sin²(amplitude / 2)) / √(g/l)."""
    angle, speed = scenario.simulation.initial_states.T
    stiffness = -scenario.plant.A[1, 0]
    return 4 * ellipk(np.sin(angle / 2) ** 2 + speed**2 / (4 * stiffness)) / np.sqrt(stiffness)


def free_period(scenario: Scenario) -> Floats:
    """Return each pendulum's period in Gazebo with no torque."""
    no_torque = np.zeros((len(scenario.names), 1))
    angles = []
    with closing(make_plant(scenario, _PERIOD)) as plant:
        for _ in range(_TICKS):
            plant.step(no_torque)
            angles.append(plant.state[:, 0])
    return np.array([_mean_period(swing) for swing in np.transpose(angles)])


def _mean_period(swing: Floats) -> float:
    before = np.flatnonzero((swing[:-1] < 0) & (swing[1:] >= 0))
    crossings = before + swing[before] / (swing[before] - swing[before + 1])
    return float(np.diff(crossings).mean() * _PERIOD)


def _row(way: list[str]) -> list[str]:
    used = et_fleet(way[0], example("demo"), *way[1:])
    figures = used.figures
    return [
        f"`{' '.join(way)}`",
        f"{figures['messages']:,}",
        f"{figures['final_error']:.1e}",
        f"{figures['integral_error']:.4f}",
        f"{used.wall:.0f}",
    ]


def measure() -> str:
    check_available()
    scenario = parse_scenario(example("demo"))
    worst = np.abs(free_period(scenario) / true_period(scenario) - 1).max()
    headers = ["Command", "Messages", "Final error", "Integral error", "Wall time (s)"]
    table = tabulate([_row(way) for way in _WAYS], headers, "github", disable_numparse=True)
    return f"{table}\n\nThe free periods differ from theory by at most {worst:.5%}."
