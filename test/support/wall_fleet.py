"""A fleet as it is deployed: a process a robot, on wall time, with a plant that waits for none."""

import json
import sys
import uuid
from pathlib import Path

import numpy as np

from et_bringup import plan
from et_design.parameter_file import write_parameters
from support.processes import ET_FLEET, wait_until
from support.scenarios import written


class WallFleet:
    """With a `network`, each robot gets a host on its radio and the plant a wired one."""

    def __init__(self, scenario, folder, processes, network=None):
        self._processes, self._network = processes, network
        scenario_file, self.params = written(scenario, folder), folder / "params.yaml"
        self.design = plan.design_for("builtin", scenario_file, lockstep=False)
        write_parameters(self.design, self.params)
        self.names = self.design.fleet.names
        self.namespace = f"/test_{uuid.uuid4().hex[:8]}"
        self._remap = ["-r", f"__ns:={self.namespace}"]
        self._reports, self._stamps, self._states, self._read = {}, [], [], 0
        if network:
            for name in (*self.names, "plant"):
                network.add(name, wired=name == "plant")
        plant = [sys.executable, Path(__file__).with_name("watched_plant.py"), "--ros-args"]
        plant += ["-p", f"scenario:={scenario_file}", "-p", f"params_file:={self.params}"]
        self._plant, self.nodes = [*plant, *self._remap], {}

    def start_all(self, but=()):
        """Start the plant and the robots."""
        self.nodes["plant"] = self._start("plant", self._plant)
        for name in self.names:
            if name not in but:
                self.start(name)

    def status(self, *options, on=None):
        """Run `et-fleet status` to its end, on a robot's host if there is a network."""
        return self.run([*ET_FLEET, "status", "--namespace", self.namespace, *options], on)

    def run(self, command, on=None):
        process = self._start(on, command)
        wait_until(lambda: process.poll() is not None, "the command to end")
        return process

    def start(self, name):
        self.nodes[name] = self._start(name, plan.robot(name, self.params).command(*self._remap))

    def kill(self, name):
        self.nodes[name].kill()
        self.nodes.pop(name).wait()
        self._update()
        self._reports.pop(name, None)

    def health(self, name):
        """The robot's latest report, as a dictionary."""
        return self._reports.get(name, {"state": None})

    def wait(self, condition, what):
        """Wait for a condition on the latest reports and states, and return its value."""

        def update_and_test():
            self._update()
            return condition()

        return wait_until(update_and_test, what)

    def wait_for_states(self, **states):
        def reached():
            return all(self.health(name)["state"] == state for name, state in states.items())

        self.wait(reached, states)

    def wait_for_tracking(self):
        self.wait_for_states(**dict.fromkeys(self.names, "tracking"))

    @property
    def now(self):
        """The plant's time in seconds, from its first true state that was seen."""
        self._update()
        return (self._stamps[-1] - self._stamps[0]) / 1e9 if self._stamps else 0.0

    def truth(self, since):
        """Return the times from `since` on, and the states (times, robots, n)."""
        times = (np.array(self._stamps) - self._stamps[0]) / 1e9
        states = np.array(self._states).reshape(len(times), len(self.names), -1)
        return times[times >= since], states[times >= since]

    def error(self, since):
        """Return the largest Σ‖ε_i‖² from `since` on."""
        _, x = self.truth(since)
        errors = x[:, :1] + self.design.scenario.graph.offsets - x[:, 1:]
        return (errors**2).sum(axis=(1, 2)).max()

    def next_error(self, seconds):
        """Watch the plant for so long, and return the largest error."""
        start = self.now
        self.wait(lambda: self.now >= start + seconds, "the plant's time to pass")
        return self.error(start)

    def _start(self, name, command):
        if self._network:
            command = self._network.hosts[name].command(*command)
        return self._processes.start(command)

    def _update(self):
        for name, process in self.nodes.items():
            assert process.poll() is None, f"{name} has exited: {process.log}"
        lines = self.nodes["plant"].output.split("\n")[:-1]
        for entry in map(json.loads, lines[self._read :]):
            if "x" in entry:
                self._stamps.append(entry["stamp"])
                self._states.append(entry["x"])
            elif entry["node"].startswith(f"{self.namespace}/"):
                self._reports[entry["node"].rpartition("/")[2]] = entry
        self._read = len(lines)
