"""`python -m stepper` describes this Python's Gazebo. With a socket's descriptor, it steps a world.

The socket carries lines of JSON. The first request says what to drive, and is answered with null
when world.sdf is loaded. Each later one is [steps, commands, {robot: state}]: put those robots in
those states, hold the commands for that many physics steps, and answer with the driver's reading.
"""

import json
import os
import socket
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .bindings import Bindings
from .drivers import Driver
from .joints import Joints
from .wheels import Wheels
from .window import open_window

DRIVERS: dict[str, Callable[..., Driver]] = {"joints": Joints, "wheels": Wheels}


class Lockstep:
    """Blocks Gazebo before a physics step, until there is a request to carry out."""

    def __init__(self, gz: Bindings, descriptor: int) -> None:
        self._gz = gz
        self._socket = socket.socket(fileno=descriptor)
        self._socket.set_inheritable(False)
        self._lines = self._socket.makefile("rb")
        self._setup = self._receive()
        self._driver: Driver | None = None
        self._steps_left = 0

    def run(self) -> None:
        fixture = self._gz.sim.TestFixture(str(Path("world.sdf").resolve()))
        fixture.on_pre_update(self._guarded)
        fixture.finalize()
        if self._setup["window"]:
            open_window(self._setup["world"], self._setup["robots"][0], self._setup["follow_from"])
        fixture.server().run(True, 0, self._setup["window"])

    def _guarded(self, info: Any, ecm: Any) -> None:
        """Exit on an exception. If it reached Gazebo's code, Gazebo would abort and dump core."""
        try:
            if not info.paused:
                self._before_step(info, ecm)
        except Exception:
            traceback.print_exc()
            os._exit(1)

    def _before_step(self, info: Any, ecm: Any) -> None:
        if self._steps_left == 0:
            answer = self._driver.read(info, ecm) if self._driver else None
            self._driver = self._driver or self._make_driver(ecm)
            self._socket.sendall(json.dumps(answer).encode() + b"\n")
            self._steps_left, commands, states = self._receive()
            self._driver.command(commands)
            for robot, state in states.items():
                self._driver.place(ecm, int(robot), state)
        assert self._driver is not None
        self._steps_left -= 1
        self._driver.before_step(ecm, self._steps_left == 0)

    def _make_driver(self, ecm: Any) -> Driver:
        sim, setup = self._gz.sim, self._setup
        world = sim.World(sim.world_entity(ecm))
        models = [sim.Model(world.model_by_name(ecm, name)) for name in setup["robots"]]
        return DRIVERS[setup["driver"]](self._gz, ecm, models, **setup["options"])

    def _receive(self) -> Any:
        line = self._lines.readline()
        if not line:  # The run is over, and there is nothing to save.
            os._exit(0)
        return json.loads(line)


def main(descriptor: str = "") -> None:
    try:
        gz = Bindings()
    except ImportError as error:
        sys.exit(str(error))
    if descriptor:
        Lockstep(gz, int(descriptor)).run()
    else:
        print(json.dumps({"version": gz.version(), "transport": gz.has_transport()}), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
