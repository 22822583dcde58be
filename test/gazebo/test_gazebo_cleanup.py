"""Gazebo is cut off from the machine, and leaves nothing behind however its starter ends."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from gazebo_support import DEMO, alive, gazebo_mounts, pendulums, require_gazebo, server_under

from et_sim.gazebo.classic.job import Job, namespace_refusal
from et_sim.gazebo.classic.plant import make_plant
from support.processes import ET_FLEET, wait_until

HOLD_A_PLANT = """
import sys
from et_scenario import load_scenario
from et_sim.gazebo.classic.plant import make_plant
plant = make_plant(load_scenario(sys.argv[1]), 0.005)
sys.stdin.read()
"""


def test_a_job_reports_its_end_and_takes_its_children_with_it():
    with closing(Job(["/bin/sh", "-c", "sleep 600 & echo $!; exit 3"], None, os.environ)) as job:
        assert not job.succeeds()
        orphan = psutil.Process(int(job.last_words()))
        assert alive(orphan)
    wait_until(lambda: not alive(orphan), "the orphan to end")
    assert not job.folder.exists()


@pytest.mark.gazebo
def test_the_server_has_its_own_namespaces_and_close_ends_it():
    require_gazebo()
    if namespace_refusal():
        pytest.skip("this user may not make namespaces")
    with closing(make_plant(pendulums(), 0.005)):
        server = server_under(os.getpid())
        for kind in ("net", "mnt"):
            ours, its = (Path(f"/proc/{pid}/ns/{kind}").readlink() for pid in ("self", server.pid))
            assert ours != its
    assert not alive(server)


@pytest.mark.gazebo
@pytest.mark.ros
@pytest.mark.parametrize(
    ("command", "ending"),
    [
        ([sys.executable, "-c", HOLD_A_PLANT, DEMO], signal.SIGKILL),
        ([*ET_FLEET, "run", DEMO, "--simulator", "gazebo"], signal.SIGINT),
        ([*ET_FLEET, "run", DEMO, "--simulator", "gazebo"], signal.SIGKILL),
    ],
    ids=["plant killed", "run interrupted", "run killed"],
)
def test_nothing_is_left_running_or_mounted(command, ending, tmp_path):
    require_gazebo()
    mounts = gazebo_mounts()
    starter = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        start_new_session=True,
    )
    try:
        wait_until(lambda: starter.poll() is not None or server_under(starter.pid), "gzserver")
        assert starter.returncode is None, starter.stderr.read()
        family = psutil.Process(starter.pid).children(recursive=True)
        assert list(tmp_path.rglob("world.sdf"))
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if ending == signal.SIGINT else os.kill)(starter.pid, ending)
        _, errors = starter.communicate(timeout=60)
    finally:
        starter.kill()
    wait_until(lambda: not any(map(alive, family)), "every process to end", 30)
    assert "Traceback" not in errors
    assert gazebo_mounts() == mounts
    assert not list(tmp_path.rglob("et-fleet-gazebo-*"))
