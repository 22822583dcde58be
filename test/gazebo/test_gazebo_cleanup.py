"""Gazebo is cut off from the machine, and leaves nothing behind however its starter ends."""

import os
import signal
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from gazebo_support import alive, gazebo_mounts, require_gazebo, server_under

from et_sim.gazebo.job import Job, namespace_refusal
from support.processes import ET_FLEET, wait_until
from support.scenarios import small, written


def test_a_job_reports_its_end_and_takes_its_children_with_it():
    with closing(Job(["/bin/sh", "-c", "sleep 600 & echo $!; exit 3"], None, os.environ)) as job:
        assert not job.succeeds()
        orphan = psutil.Process(int(job.last_words()))
        assert alive(orphan)
    wait_until(lambda: not alive(orphan), "the orphan to end")
    assert not job.folder.exists()


@pytest.mark.gazebo
@pytest.mark.ros
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=["interrupted", "killed"])
def test_it_has_a_network_of_its_own_and_leaves_nothing(ending, processes, tmp_path):
    require_gazebo()
    mounts, scratch = gazebo_mounts(), tmp_path / "scratch"
    scratch.mkdir()
    scenario = written(small(simulation={"duration": 600}), tmp_path)
    run = processes.start(
        [*ET_FLEET, "run", scenario, "--simulator", "gazebo"],
        env={**os.environ, "TMPDIR": str(scratch)},
    )
    server = wait_until(lambda: run.poll() is not None or server_under(run.pid), "Gazebo")
    assert run.returncode is None, run.log
    assert server.environ()["GZ_IP"] == "127.0.0.1"
    ours, its = (Path(f"/proc/{pid}/ns/net").readlink() for pid in ("self", server.pid))
    assert ours != its or namespace_refusal()
    family = run.descendants()
    assert list(scratch.rglob("world.sdf"))
    # A terminal sends Ctrl-C to the whole group.
    (os.killpg if ending == signal.SIGINT else os.kill)(run.pid, ending)
    assert run.wait(60) == (130 if ending == signal.SIGINT else -ending)
    wait_until(lambda: not any(map(alive, family)), "every process to end", 30)
    assert "Traceback" not in run.log
    assert gazebo_mounts() == mounts
    assert not list(scratch.rglob("et-fleet-gazebo-*"))
