"""Finds the simulator that the plant node is to use."""

from importlib import metadata

from et_core.errors import InputError
from et_scenario.model import Scenario
from et_sim.backend import Backend
from et_sim.plants import make_plant
from et_sim.wiring import check_known


def find_simulator(choice: str, scenario: Scenario, gui: bool = False) -> Backend:
    """Return the back end for one of `wiring.SIMULATORS`, or raise what to install."""
    check_known(choice)
    if choice != "builtin":
        from et_sim.gazebo.choice import find_gazebo

        return find_gazebo(scenario, choice == "gazebo-classic", gui)
    if gui:
        raise InputError("only Gazebo has a window: use the simulator gazebo, not builtin")
    return Backend(f"builtin {_version()}".strip(), make_plant)


def _version() -> str:
    """Return our version. colcon installs this package as et_sim, and pip as part of et-fleet."""
    found = (each for name in ("et_sim", "et-fleet") for each in metadata.distributions(name=name))
    return next((each.version for each in found), "")
