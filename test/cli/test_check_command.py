"""`et-fleet check`: its trials, its verdict and its files."""

import json
import os
import shlex
import signal
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import psutil
import pytest
from scipy.stats import binom

from et_core.errors import InputError, RunError
from et_fleet import check, simulate, vary
from et_fleet.checking import cores
from et_fleet.checking.trials import replayed, trial_seeds
from et_fleet.cli import main
from et_scenario import parse_scenario
from et_sim.trials import TUNING_SEED
from support.driven import carts, tuned_carts
from support.processes import wait_until
from support.scenarios import changed, designed, written

#: dx/dt = −x + d, with d uniform on ±1 for each run. So the follower ends |d| from its place.
BIASED = {
    "plant": {"A": [[0]], "B": [[1]]},
    "graph": {"followers": ["ada"], "pinned": ["ada"]},
    "goal": {"tracking_error": 0.8**2, "proof": "statistical"},
    "controller": {"law": "relay", "period": 0.1, "Q": 1, "R": 0.5, "drift": 0.01},
    "world": {"disturbance": 1},
    "simulation": {"duration": 12},
}
CALM = changed(BIASED, world={"disturbance": 0.1})


def checked(mapping, folder, capsys, *options):
    status = main(["check", str(written(mapping, folder, "a fleet.yaml")), "--json", *options])
    printed = capsys.readouterr()
    return status, json.loads(printed.out), printed.err


def test_the_failure_rate_agrees_with_a_known_one():
    design = designed(BIASED)
    rate = 1 - 0.8 * abs(design.fleet.shared.K.item())
    verdict = check(design, 2000)
    assert 0.1 < rate < 0.5
    assert binom.ppf(0.005, 2000, rate) <= verdict.failures <= binom.ppf(0.995, 2000, rate)
    assert binom.cdf(verdict.failures, 2000, verdict.failure_rate_bound) == pytest.approx(0.05)
    assert check(vary(design, disturbance=1e6), 5).failure_rate_bound == 1


def test_a_goal_that_holds_passes(tmp_path, capsys):
    status, result, _ = checked(CALM, tmp_path, capsys, "--trials", "40")
    assert (status, result["passed"], result["trials"], result["failures"]) == (0, True, 40, 0)
    assert result["failure_rate_bound"] == pytest.approx(1 - 0.05 ** (1 / 40))
    assert result["varied"] == ["disturbance", "starts"]
    assert result["worst_error"] <= result["spread"]["tracking_error"]["bound"]


def test_a_miss_fails_and_its_command_replays_it(tmp_path, capsys):
    files = ["--junit", str(tmp_path / "out.xml"), "--report", str(tmp_path / "out.html")]
    status, result, said = checked(BIASED, tmp_path, capsys, "--trials", "30", *files)
    assert status == 1 and not result["passed"] and "the check failed" in said
    assert main([*shlex.split(result["replay"])[1:], "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["final_error"] == pytest.approx(
        result["worst_error"]
    )

    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    failed = {case.get("name"): case[0].text for case in suite.iter("testcase") if len(case)}
    assert int(suite.get("failures")) == len(failed) == result["failures"] < 30 < len(suite)
    assert failed[f"seed {result['worst_seed']}"] == result["replay"]
    page = (tmp_path / "out.html").read_text("utf-8")
    for words in ("Check failed", "goal, 0.64", "bound, ", f"beyond it ({len(failed)})"):
        assert words in page


@pytest.mark.parametrize(
    "mapping",
    [
        changed(BIASED, goal={"proof": None}),
        changed(BIASED, controller={"drift": None}),
        changed(BIASED, goal={"max_error": 0.1, "tracking_error": None, "proof": "worst_case"}),
    ],
)
def test_a_goal_that_no_design_meets_is_a_failed_check(mapping, tmp_path, capsys):
    with pytest.raises(InputError) as refusal:
        designed(mapping)
    status, result, said = checked(mapping, tmp_path, capsys, "--trials", "20")
    assert status == 1 and result["failures"] > 0
    assert str(refusal.value).removeprefix("scenario") in result["refusal"] in said
    assert main(shlex.split(result["replay"])[1:]) == 1
    assert "missed: " in capsys.readouterr().out


def test_trials_do_not_stand_in_for_a_proof_that_is_asked_for():
    noisy = changed(CALM, goal={"proof": None}, world={"sensor_noise": 0.5})
    verdict = check(parse_scenario(noisy), 20)
    assert verdict.failures == 0 and not verdict.passed and "statistical" in verdict.refusal


@pytest.mark.slow
def test_a_design_for_a_wrong_model_passes_and_fails_with_twice_its_threshold():
    design = designed(carts(world={"model_error": 0.1}))
    assert check(design, 100).passed
    assert not check(vary(design, drift=2 * design.controller.drift), 100).passed


def test_a_trial_is_the_same_alone_and_on_any_number_of_cores(monkeypatch):
    world = {"loss": 0.1, "disturbance": 0.1, "model_error": 0.1, "leader_max_input": 1}
    goal = {"tracking_error": 10, "proof": "statistical"}
    design = designed(
        tuned_carts(goal=goal, world=world, simulation={"leader_trace": None, "duration": 4})
    )
    monkeypatch.setattr(cores, "usable_cores", lambda: 3)
    done = []
    verdict = check(design, 7, progress=done.append)
    assert len(verdict.varied) == 6 and done[-1] == 7
    alone = [simulate(replayed(design, run.seed)) for run in verdict.runs]
    assert [run.messages for run in verdict.runs] == [trace.messages for trace in alone]
    assert [run.max_error for run in verdict.runs] == pytest.approx([t.worst_error for t in alone])
    assert len({trace.leader_inputs.tobytes() for trace in alone}) == 7


def test_given_starts_are_kept_and_a_check_says_when_nothing_varies(tmp_path, capsys):
    fixed = changed(CALM, world=None, simulation={"initial_states": [[0], [1]]})
    assert main(["check", str(written(fixed, tmp_path)), "--trials", "3"]) == 0
    printed = capsys.readouterr().out
    assert "all trials are the same run" in printed and "\nfailure rate" not in printed


def test_no_trial_has_a_seed_that_a_design_has_met():
    seeds = trial_seeds(parse_scenario(CALM), 3000, 0)
    assert len(set(seeds)) == 3000 and max(seeds) < TUNING_SEED
    own = parse_scenario(changed(CALM, simulation={"seed": seeds[0]}))
    assert trial_seeds(own, 9, 0) == seeds[1:10]
    assert not set(seeds) & set(trial_seeds(own, 300, 1))


def test_a_trial_that_diverges_fails_alone(tmp_path, capsys):
    """The gain holds the follower only if its A is not much larger, nor its B much smaller."""
    shaky = changed(
        BIASED,
        plant={"A": [[20]]},
        controller={"period": 0.02},
        world={"model_error": 0.9},
        simulation={"duration": 20, "initial_states": [[0], [0.1]]},
    )
    report = ["--report", str(tmp_path / "out.html")]
    status, result, _ = checked(shaky, tmp_path, capsys, "--trials", "30", *report)
    assert status == 1 and 0 < result["diverged"] <= result["failures"] < 30
    assert result["worst_error"] is None
    assert np.isfinite(result["spread"]["tracking_error"]["median"])


@pytest.mark.parametrize(
    ("mapping", "options", "cause"),
    [
        (changed(CALM, goal=None), ["check"], "has no goal"),
        (CALM, ["check", "--trials", "0"], "trials must be"),
        (CALM, ["check", "--seed", "-1"], "seed must be"),
        (CALM, ["simulate", "--seed", "-1"], "seed must be"),
        (CALM, ["check", "--junit", "scenario.yaml"], "would replace the input"),
    ],
)
def test_a_wrong_input_is_not_a_verdict(mapping, options, cause, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main([*options, str(written(mapping, tmp_path))]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and cause in printed.err


def test_a_worker_that_fails_or_dies_is_reported(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    with pytest.raises(ZeroDivisionError):
        cores.on_all_cores(lambda jobs, _: [1 / job for job in jobs], [1, 0], print)
    with pytest.raises(RunError, match="killed"):
        cores.on_all_cores(lambda *_: os._exit(1), [1, 0], print)


@pytest.mark.slow
@pytest.mark.skipif(cores.usable_cores() < 2, reason="with one core there are no workers")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_command(stop, tmp_path):
    command = [sys.executable, "-m", "et_fleet", "check", written(CALM, tmp_path)]
    with subprocess.Popen([*command, "--trials", "300000"], stderr=subprocess.PIPE) as process:
        try:
            wait_until(lambda: len(psutil.Process(process.pid).children()) >= 2, "the workers", 60)
        finally:
            process.send_signal(stop)
        _, said = process.communicate(timeout=60)  # The workers hold the pipe too.
    assert b"Traceback" not in said
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
