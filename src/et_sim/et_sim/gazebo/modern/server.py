"""A world in modern Gazebo that moves only when asked. `stepper` describes the protocol."""

import json
import os
import socket
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from et_core.arrays import Floats
from et_core.errors import RunError
from et_scenario.model import Scenario
from et_sim.gazebo.modern.installation import Installation, start_stepper
from et_sim.gazebo.rigs import rig_for
from et_sim.gazebo.rigs.base import WORLD
from et_sim.gazebo.world import window_config, world_sdf

_TIMEOUT = 120.0
# Seconds. Most of the time goes on Gazebo's bookkeeping at each step, not on its physics.
_LONGEST_STEP = 0.0025
# Systems that only carry topics for the bridge, and those that only serve a window.
_FOR_BRIDGE = ("ApplyJointForce", "ApplyLinkWrench", "Publisher", "NavSat")
_FOR_WINDOW = ("SceneBroadcaster", "UserCommands")
# Without this empty configuration, Jetty would add the window's systems to any world.
_NO_DEFAULTS = b"<server_config><plugins/></server_config>"
_GZ_NAMESPACE = "http://gazebosim.org/schema"


class Server:
    """Gazebo in a process of its own. It stops at `close`, or when this process ends.

    `driver` names the stepper's class that commands and reads the robots. It gets the `options`.
    """

    def __init__(
        self,
        gazebo: Installation,
        scenario: Scenario,
        period: float,
        window: bool,
        driver: str,
        **options: Any,
    ) -> None:
        rig, longest = rig_for(scenario), min(_LONGEST_STEP, period / 2)
        self._steps = rig.steps(period, longest)
        sdf = world_sdf(scenario, period, longest_step=longest)
        files = {"world.sdf": _in_lock_step(sdf, window), "server.config": _NO_DEFAULTS}
        settings = {"GZ_SIM_SERVER_CONFIG_PATH": "server.config"}
        if window:
            files["window.config"] = window_config(rig).encode()
            settings["XAUTHORITY"] = os.environ.get("XAUTHORITY", str(Path.home() / ".Xauthority"))
        # A display that ssh forwards needs this machine's loopback, so it cannot be isolated.
        forwarded = bool(window and os.environ.get("DISPLAY", "").rpartition(":")[0])
        self._socket, theirs = socket.socketpair()
        self._socket.settimeout(_TIMEOUT)
        self._lines = self._socket.makefile("rb")
        with theirs:
            self._job = start_stepper(
                gazebo.python, files, [theirs.fileno()], settings, isolated=not forwarded
            )
        setup = {"world": WORLD, "robots": scenario.names, "driver": driver, "options": options}
        try:
            follow = rig.view()[1] if rig.travels else None
            self._ask({**setup, "window": window, "follow_from": follow})
        except BaseException:
            self.close()
            raise

    def advance(self, commands: Floats, states: Mapping[int, Floats]) -> Any:
        """Put some robots in `states`, hold `commands` for a period, and return the reading."""
        if not all(np.isfinite(values).all() for values in (commands, *states.values())):
            raise RunError("cannot give Gazebo a command or a state that is not finite")
        placed = {int(robot): state.tolist() for robot, state in states.items()}
        return self._ask([self._steps, commands.tolist(), placed])

    def close(self) -> None:
        self._lines.close()
        self._socket.close()
        self._job.close()

    def _ask(self, request: Any) -> Any:
        try:
            self._socket.sendall(json.dumps(request).encode() + b"\n")
            answer = self._lines.readline()
        except TimeoutError:
            raise self._failure(f"did not answer for {_TIMEOUT:.0f} s") from None
        except ConnectionError:
            answer = b""
        if not answer.endswith(b"\n"):
            raise self._failure("stopped")
        return json.loads(answer)

    def _failure(self, what: str) -> RunError:
        return RunError(f"Gazebo {what}. Its log ends:\n{self._job.last_words()}")


def _in_lock_step(sdf: str, window: bool) -> bytes:
    """Remove the limit on simulation speed, and the parts that this run does not need."""
    ElementTree.register_namespace("gz", _GZ_NAMESPACE)  # Gazebo goes by the prefix alone.
    document = ElementTree.fromstring(sdf)
    unused = _FOR_BRIDGE if window else _FOR_BRIDGE + _FOR_WINDOW
    for parent in list(document.iter()):
        for child in list(parent):
            idle = child.tag == "plugin" and child.get("name", "").endswith(unused)
            if idle or (child.tag == "visual" and not window):
                parent.remove(child)
            elif child.tag in ("real_time_factor", "real_time_update_rate"):
                child.text = "0"
    return bytes(ElementTree.tostring(document))
