"""Pendulums in Gazebo Classic with DART, stepped in lock step."""

import socket
from xml.etree import ElementTree

import numpy as np

from et_core.arrays import Floats
from et_core.errors import RunError
from et_scenario.model import Scenario
from et_sim.gazebo.classic.plugin import compile_command, compiled_plugin
from et_sim.gazebo.classic.server import find_gazebo
from et_sim.gazebo.job import Job
from et_sim.gazebo.pendulum import match_pendulum, steps_per_period
from et_sim.gazebo.wiring import JOINT
from et_sim.gazebo.world import world_sdf
from et_sim.plants.base import Plant

_TIMEOUT = 120.0


def check_available() -> None:
    """Raise InputError, saying what to run, unless Gazebo can be started."""
    compile_command(find_gazebo())


def make_plant(scenario: Scenario, period: float) -> Plant:
    """Start Gazebo with the scenario's world. It stops at `close`, or when this process ends."""
    return GazeboPlant(scenario, period)


class GazeboPlant(Plant):
    """The pendulums, one row for each robot. lockstep.cc describes the protocol."""

    def __init__(self, scenario: Scenario, period: float) -> None:
        pendulum = match_pendulum(scenario)
        initial = scenario.simulation.initial_states
        self._steps = steps_per_period(pendulum, period)
        self._torque_sign = pendulum.torque_sign
        self._tilts = initial * [1.0, 0.0]
        self._socket, self._server = _start(scenario, period)
        try:
            self._place(initial)
        except BaseException:
            self.close()
            raise

    @property
    def state(self) -> Floats:
        return self._state

    def step(self, actuation: Floats) -> None:
        self._request(self._steps, self._torque_sign * actuation.reshape(len(self._tilts)))

    def push(self, robot: int, change: Floats) -> None:
        states = self._state.copy()
        states[robot] += change
        self._place(states)

    def close(self) -> None:
        self._socket.close()
        self._server.close()

    def _place(self, states: Floats) -> None:
        self._request(0, (states - self._tilts).ravel())

    def _request(self, steps: int, values: Floats) -> None:
        if not np.isfinite(values).all():
            raise RunError("cannot give Gazebo a torque or a state that is not finite")
        joints = np.empty(self._tilts.shape)
        unfilled = joints.data.cast("B")
        try:
            self._socket.sendall(np.concatenate(([steps], values), dtype=float).tobytes())
            while unfilled:
                received = self._socket.recv_into(unfilled)
                if not received:
                    raise ConnectionResetError
                unfilled = unfilled[received:]
        except TimeoutError:
            raise self._failure(f"did not answer for {_TIMEOUT:.0f} s") from None
        except ConnectionError:
            raise self._failure("stopped") from None
        self._state: Floats = joints + self._tilts

    def _failure(self, what: str) -> RunError:
        return RunError(f"Gazebo {what}. Its log ends:\n{self._server.last_words()}")


def _start(scenario: Scenario, period: float) -> tuple[socket.socket, Job]:
    gazebo = find_gazebo()
    plugin = compiled_plugin(gazebo)
    world = world_sdf(scenario, period)
    ours, theirs = socket.socketpair()
    ours.settimeout(_TIMEOUT)
    with theirs:
        files = {"world.sdf": _in_lock_step(world, scenario.names, plugin, theirs.fileno())}
        command = [gazebo.program("gzserver"), "--verbose", "--physics", "dart", "./world.sdf"]
        return ours, Job(command, gazebo.root, gazebo.environment(), files, [theirs.fileno()])


def _in_lock_step(sdf: str, robots: tuple[str, ...], library: str, descriptor: int) -> bytes:
    """Replace modern Gazebo's plugins with ours, and remove the limit on simulation speed."""
    document = ElementTree.fromstring(sdf)
    for parent in document.findall(".//plugin/.."):
        for plugin in parent.findall("plugin"):
            parent.remove(plugin)
    for rate in document.iter("real_time_update_rate"):
        rate.text = "0"
    plugin = ElementTree.SubElement(document[0], "plugin", name="lockstep", filename=library)
    settings = [("socket", str(descriptor)), ("joint", JOINT), *(("robot", one) for one in robots)]
    for tag, text in settings:
        ElementTree.SubElement(plugin, tag).text = text
    return bytes(ElementTree.tostring(document))
