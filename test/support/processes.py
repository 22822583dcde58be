"""Real processes for tests: started here, waited for by condition, and ended by their id."""

import json
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil

ET_FLEET = [sys.executable, "-m", "et_fleet"]
PATIENCE = 120  # Seconds. Only a failing test waits this long.


def wait_until(condition, what="the condition", timeout=PATIENCE):
    """Poll until `condition()` is true, and return its value."""
    deadline, pause = time.monotonic() + timeout, threading.Event()
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        pause.wait(0.02)
    return value


def et_fleet(*arguments, timeout=600, **options):
    """Run the command to its end."""
    command = [*ET_FLEET, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)


def et_fleet_json(*arguments):
    done = et_fleet(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


class Process(subprocess.Popen):
    """A process whose output goes to files, so that it can be read while it runs."""

    def __init__(self, command, log, **options):
        self._out, self._err = log.with_suffix(".out"), log.with_suffix(".err")
        with self._out.open("w") as out, self._err.open("w") as err:
            words = list(map(str, command))
            super().__init__(words, stdout=out, stderr=err, start_new_session=True, **options)

    @property
    def output(self):
        return self._out.read_text()

    @property
    def log(self):
        return self._err.read_text()

    def logged_at(self, words):
        """The wall times of a node's log lines that have these words."""
        return [float(line.split("] [")[1]) for line in self.log.splitlines() if words in line]

    def descendants(self):
        return psutil.Process(self.pid).children(recursive=True)


class Processes:
    def __init__(self, folder):
        self._folder, self._started = folder, []

    def start(self, command, **options):
        log = self._folder / f"process-{len(self._started)}"
        self._started.append(Process(command, log, **options))
        return self._started[-1]

    def __enter__(self):
        return self

    def __exit__(self, failure, *details):
        for process in self._started:
            process.terminate()
        for process in self._started:
            with suppress(subprocess.TimeoutExpired):
                process.wait(20)
            process.kill()
            process.wait()
        if failure:
            self.print_logs()

    def print_logs(self):
        for process in self._started:
            print(process.args, process.log[-3000:], sep="\n", file=sys.stderr)
