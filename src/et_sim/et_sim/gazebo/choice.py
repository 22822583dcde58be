"""Chooses, and installs, the Gazebo that simulates a scenario's robots."""

import os
import shutil
from collections.abc import Callable
from functools import partial

from et_core.errors import InputError
from et_scenario.model import Scenario
from et_sim.backend import Backend
from et_sim.batch import Batch
from et_sim.gazebo.classic import install as classic_install
from et_sim.gazebo.classic import plant as classic_plant
from et_sim.gazebo.classic import server as classic_server
from et_sim.gazebo.modern import install as modern_install
from et_sim.gazebo.modern.installation import (
    PYTHON_VARIABLE,
    Installation,
    environment,
    installations,
)
from et_sim.gazebo.modern.mobile import MobileRobotsPlant
from et_sim.gazebo.modern.pendulums import PendulumPlant
from et_sim.gazebo.rigs import rig_for
from et_sim.gazebo.rigs.mobile import MobileRobots
from et_sim.plants.base import Plant

_MANUAL_INSTALL = (
    "install Gazebo Harmonic or later with its Python bindings (on Ubuntu: gz-harmonic, "
    "python3-gz-sim8 and python3-gz-transport13). If the bindings are not in the system's Python, "
    f"set {PYTHON_VARIABLE} to the Python that has them"
)


def find_gazebo(
    scenario: Scenario | None = None, classic: bool = False, gui: bool = False
) -> Backend:
    """Return a suitable modern Gazebo, or else Classic. The error says what to install."""
    mobile = scenario is not None and isinstance(rig_for(scenario), MobileRobots)
    lacking = "Gazebo is missing"
    for gazebo in () if classic else installations():
        if gazebo.transport or not mobile:
            if gui:
                _check_window(gazebo)
            return _modern(gazebo, gui)
        lacking = f"{gazebo.name}, in {gazebo.python}, has no bindings of gz-transport and gz-msgs"
    if gui or mobile:
        needs = f"{'a window needs' if gui else 'mobile robots need'} modern Gazebo"
        if classic:
            raise InputError(f"{needs}: use the simulator gazebo, not gazebo-classic")
        raise InputError(f"{lacking}, and {needs}. {_how_to_get()}")
    try:
        server = classic_server.find_gazebo()
    except InputError:
        if classic:
            raise
        raise InputError(f"{lacking}. {_how_to_get()}") from None
    if scenario is not None:
        classic_plant.check_available()
    return _classic(server)


def install(
    report: Callable[[str], None], classic: bool = False, mirror: str | None = None
) -> Backend:
    """Install modern Gazebo if possible, or else Classic. Steps already done are skipped."""
    if classic or mirror:
        return _classic(classic_install.install(report, mirror))
    present, installer = list(installations()), modern_install.find_installer()
    whole = [gazebo for gazebo in present if gazebo.transport]
    if installer and not whole:
        return _modern(modern_install.install(installer, report))
    if present:
        return _modern((whole or present)[0])
    report("Modern Gazebo needs micromamba, mamba or conda on the PATH; using Gazebo Classic")
    try:
        return _classic(classic_install.install(report))
    except InputError as error:
        raise InputError(f"{_how_to_get()}. For Gazebo Classic: {error}") from None


def _modern(gazebo: Installation, gui: bool = False) -> Backend:
    return Backend(gazebo.name, partial(_modern_plant, gazebo, gui), gazebo.python)


def _modern_plant(gazebo: Installation, gui: bool, batch: Batch) -> Plant:
    scenario = batch.designs[0].scenario
    if isinstance(rig_for(scenario), MobileRobots):
        return MobileRobotsPlant(gazebo, batch, gui)
    return PendulumPlant(gazebo, scenario, batch.period, gui)


def _classic(gazebo: classic_server.Gazebo) -> Backend:
    return Backend(
        f"gazebo-classic {gazebo.version}",
        lambda batch: classic_plant.make_plant(batch.designs[0].scenario, batch.period),
        gazebo.server,
    )


def _check_window(gazebo: Installation) -> None:
    if not os.environ.get("DISPLAY"):
        raise InputError("Gazebo's window needs a screen, and DISPLAY is not set")
    if not shutil.which("gz", path=environment(gazebo.python).get("PATH")):
        raise InputError(f"the window of {gazebo.name} needs its `gz` command on the PATH")


def _how_to_get() -> str:
    first = "Run" if modern_install.find_installer() else "Install micromamba, then run"
    return f"{first} `et-fleet gazebo install` (`make gazebo` in a clone). Or {_MANUAL_INSTALL}"
