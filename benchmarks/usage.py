"""What a whole process costs."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from support.processes import ET_FLEET
from support.scenarios import written

# A child's peak memory starts at its parent's, so a small parent stands between.
_METER = """import resource, subprocess, sys, time
start = time.monotonic()
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, time.monotonic() - start, used.ru_maxrss / 1024)
"""


class Usage(NamedTuple):
    cpu: float
    wall: float
    megabytes: float
    output: str

    @property
    def figures(self) -> Any:
        return json.loads(self.output)


def used_by(command: Sequence[str]) -> Usage:
    """Run a command to its end. Imports and start-up count."""
    metered = [sys.executable, "-S", "-c", _METER, *command]
    printed = subprocess.run(metered, stdout=subprocess.PIPE, text=True, check=True).stdout
    output, _, last = printed.rstrip().rpartition("\n")
    cpu, wall, megabytes = map(float, last.split())
    return Usage(cpu, wall, megabytes, output)


def et_fleet(command: str, scenario: dict[str, Any], *options: str) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        file = str(written(scenario, Path(folder)))
        return used_by([*ET_FLEET, command, file, *options, "--json"])
