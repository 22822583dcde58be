"""`et-fleet check` runs its worst trials again through the nodes' own agents."""

import json
import shlex
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from et_fleet import check, simulate
from et_fleet.checking.trials import replayed
from et_fleet.cli import main
from support.scenarios import changed, designed, written

#: A robot that is steered by its speed, behind a leader that reverses at its limit.
SLIDER = {
    "plant": {"A": [[0]], "B": [[1]]},
    "graph": {"followers": ["ada"], "pinned": ["ada"]},
    "goal": {"max_error": 1.0, "proof": "statistical"},
    "controller": {"law": "relay", "period": 0.05, "Q": 25, "R": 1, "drift": 0.02}
    | {"look_ahead": 0.2, "estimator_rate": 30, "copies": 1},
    "world": {"leader_max_input": 1, "delay": 0.05, "sensor_noise": 0.002},
    "simulation": {"duration": 4, "leader_input": [[0, 1], [2, 1], [2.01, -1]]},
}


def test_a_fleet_that_holds_as_nodes_passes_and_says_so(tmp_path, capsys):
    assert main(["check", str(written(SLIDER, tmp_path)), "--trials", "5"]) == 0
    assert "the worst 2 trials ran again with the nodes' own" in capsys.readouterr().out


def test_a_miss_under_loss_comes_with_what_to_try(tmp_path, capsys):
    lossy = changed(SLIDER, world={"loss": 0.5}, goal={"max_error": 0.1})
    assert main(["check", str(written(lossy, tmp_path)), "--trials", "5"]) == 1
    printed = capsys.readouterr().out
    assert "controller.copies: 2 or more" in printed and "the goal held" not in printed


def test_a_guard_that_stops_the_nodes_fails_a_check_whose_simulated_trials_all_hold(
    tmp_path, capsys
):
    touchy = changed(SLIDER, controller={"max_jump": 0.001}, world={"sensor_noise": 0.05})
    files = ["--junit", str(tmp_path / "out.xml"), "--report", str(tmp_path / "out.html")]
    assert main(["check", str(written(touchy, tmp_path)), "--trials", "5", "--json", *files]) == 1
    result = json.loads(capsys.readouterr().out)
    assert (result["trials"], result["failures"], result["passed"]) == (5, 2, False)
    assert (result["node_trials"], result["node_failures"]) == (2, 2)
    assert result["failure_rate_bound"] is None

    failures = list(ElementTree.parse(tmp_path / "out.xml").iter("failure"))
    assert len(failures) == 2 and result["replay"] in [each.text for each in failures]
    assert all("through the nodes" in each.get("message") for each in failures)
    assert "refused a sample at" in (tmp_path / "out.html").read_text("utf-8")

    replay = shlex.split(result["replay"])[1:]
    assert main([*replay, "--json"]) == 1
    printed = capsys.readouterr()
    assert json.loads(printed.out)["worst_error"] == pytest.approx(result["worst_error"])
    assert "a sample has jumped" in printed.err
    replay.remove("--nodes")
    assert main(replay) == 0


def test_a_goal_that_holds_only_while_the_robots_tick_together_fails():
    design = designed(SLIDER)
    verdict = check(design, 5)
    aligned = simulate(replayed(design, verdict.node_runs[0].seed)).worst_error
    assert aligned == pytest.approx(max(run.max_error for run in verdict.runs))
    assert verdict.worst_error > 1.05 * aligned

    between = replace(design.scenario.goal, max_error=1.02 * aligned)
    verdict = check(replace(design, scenario=replace(design.scenario, goal=between)), 5)
    assert not any(run.misses for run in verdict.runs)
    assert not verdict.passed and verdict.ranked[0].through_nodes
