"""The verdict on a run, and `--check`, which turns it into an exit status."""

import json
from dataclasses import replace

import numpy as np
import pytest

from et_fleet import simulate
from et_fleet.cli import main
from et_report.goal import misses
from et_scenario.model import Goal
from support.processes import et_fleet
from support.scenarios import changed, designed, written

#: One follower that starts 1 from its place, and closes in as e^(-t) or faster.
CLOSING = {
    "plant": {"A": [[0]], "B": [[1]]},
    "graph": {"followers": ["ada"], "pinned": ["ada"]},
    "controller": {"law": "relay", "period": 0.05, "Q": 1, "R": 1},
    "simulation": {"duration": 8, "initial_states": [[0], [1]]},
}
#: The same, but pushed away just before the end.
PUSHED = changed(CLOSING, world={"events": [{"at": 7.5, "push": "ada", "change": [2]}]})
GOAL = {"tracking_error": 0.01}


@pytest.fixture(scope="module")
def run():
    design = designed(CLOSING)
    return design.scenario, simulate(design)


@pytest.mark.parametrize(
    ("goal", "causes"),
    [
        (Goal(tracking_error=0.01), []),
        (Goal(tracking_error=1e-30), ["goal.tracking_error"]),
        (Goal(tracking_error=0.01, settling_time=5), []),
        (Goal(tracking_error=0.01, settling_time=0.2), ["after 0.2 s"]),
        (Goal(max_error=1.01), []),
        (Goal(max_error=0.99, tracking_error=0.01), ["ada was 1 from its place"]),
        (Goal(max_error=0.99, tracking_error=1e-30), ["tracking_error", "max_error"]),
    ],
)
def test_each_part_of_a_goal_is_judged(run, goal, causes):
    found = misses(replace(run[0], goal=goal), run[1])
    assert all(cause in miss for cause, miss in zip(causes, found, strict=True))


def test_what_a_run_does_not_show_is_not_met(run):
    scenario, trace = replace(run[0], goal=Goal(max_error=2)), run[1]
    assert misses(scenario, replace(trace, worst_error_by_robot={}))
    assert misses(scenario, replace(trace, worst_error_by_robot={"ada": np.nan}))
    for silent, cause in ((trace.times < 0.2, []), (abs(trace.times - 4) < 1, ["ada"])):
        states = trace.states.copy()
        states[silent, 1] = np.nan
        found = misses(scenario, replace(trace, states=states))
        assert [miss.split()[-2] for miss in found] == cause


@pytest.mark.parametrize(("scenario", "status"), [(CLOSING, 0), (PUSHED, 1)])
def test_simulate_exits_1_only_for_a_checked_miss(scenario, status, tmp_path, capsys):
    file = str(written(changed(scenario, goal=GOAL), tmp_path))
    assert main(["simulate", file]) == 0
    assert ("missed: " in capsys.readouterr().out) == bool(status)
    assert main(["simulate", file, "--check", "--json"]) == status
    printed = capsys.readouterr()
    assert json.loads(printed.out)["goal_met"] is (not status)
    assert ("missed its goal" in printed.err) == bool(status)


def test_a_check_needs_a_goal(tmp_path, capsys):
    assert main(["simulate", str(written(CLOSING, tmp_path)), "--check"]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and "has no goal" in printed.err


@pytest.mark.ros
def test_a_run_and_its_recording_get_the_same_verdict(tmp_path, capsys):
    file = written(changed(PUSHED, goal={**GOAL, "settling_time": 6}), tmp_path)
    done = et_fleet("run", file, "--record", tmp_path / "run.mcap", "--check", "--json")
    assert done.returncode == 1 and "missed its goal" in done.stderr
    assert main(["report", str(tmp_path / "run.mcap"), "--check", "--json"]) == 1
    live, recorded = json.loads(done.stdout), json.loads(capsys.readouterr().out)
    assert recorded["goal_missed"] == live["goal_missed"] != []
    assert recorded["worst_error"] == pytest.approx(live["worst_error"]) == pytest.approx(2, 0.1)
