"""The one tuner, the one runner and the one build."""

import math
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from et_core.errors import InputError
from et_core.parameters import NodeConfig, to_parameters
from et_design.designer import attempt, design
from et_design.max_error import trials
from et_design.max_error.tested import _fewest_copies, _with_resends
from et_design.tuner import Knob, Point, Score, tune
from et_design.tuning import QUICK, THOROUGH
from et_fleet.studies.methods import judged, method
from et_scenario import parse_scenario
from et_sim import trials as runner
from et_sim.simulator import Simulator, simulate
from support.driven import carts, tuned_carts
from support.formations import TUNED, convoy, straight
from support.scenarios import changed, designed

KNOBS = {"gain": Knob(1, 3), "threshold": Knob(1, 3, loosens=1)}


def bowl(settings, scale=1.0):
    """The error is least at a gain of 2, where the goal allows a threshold of 1.5 / scale."""
    return [
        Score(scale * s["threshold"] * (1 + math.log(s["gain"] / 2) ** 2) / 1.5, 1 / s["threshold"])
        for s in settings
    ]


def test_the_tuner_finds_the_edge_of_the_goal_and_returns_a_setting_that_was_tried():
    confirmed = []
    found = tune(KNOBS, THOROUGH, bowl, lambda each: confirmed.extend(each) or bowl(each))
    assert found.setting in confirmed and found[1:] == bowl([found.setting])[0]
    assert found.excess <= 1 and found.setting["threshold"] > 1.4


@pytest.mark.parametrize("scale", [0.4, 2.5])
def test_a_quick_look_that_misleads_is_corrected_by_the_thorough_one(scale):
    found = tune(KNOBS, QUICK, bowl, lambda each: bowl(each, scale))
    assert found.excess <= 1 and found.setting["threshold"] > 1.3 / scale


def test_a_goal_out_of_reach_gives_the_closest_setting_though_others_diverge():
    def judge(settings):
        return [Score() if s["gain"] > 2.5 else Score(2 + 1 / s["gain"], 1) for s in settings]

    assert 2 < tune({"gain": Knob(1, 4)}, THOROUGH, judge).setting["gain"] <= 2.5


def test_one_diverging_candidate_neither_ends_nor_repeats_its_batch(monkeypatch):
    calm = designed(tuned_carts(controller={"max_input": None}))
    wild = replace(calm.fleet, shared=replace(calm.fleet.shared, K=-1e3 * calm.fleet.shared.K))
    alone, batches = simulate(calm), []
    monkeypatch.setattr(runner, "Simulator", lambda *a: batches.append(a) or Simulator(*a))
    first, lost, last = runner.run_trials([calm, replace(calm, fleet=wild), calm])
    assert lost is None and len(batches) == 1
    for trace in (first, last):
        assert trace.messages == alone.messages
        assert trace.worst_error == pytest.approx(alone.worst_error)
    assert runner.run_trials([replace(calm, fleet=wild)]) == [None]


INTERFACE = parse_scenario(convoy(1)).interfaces["leader"]


def written(fleet):
    return [str(to_parameters(NodeConfig(fleet.shared, r, INTERFACE))) for r in fleet.robots]


def test_trials_run_and_compare_measures_the_fleet_that_design_writes(monkeypatch):
    shapes = {"shapes": {"wide": {1: [-1.2, 0]}}}
    scenario, tried = parse_scenario(convoy(1, graph=shapes, simulation=straight(0.3, 3))), []
    monkeypatch.setattr(
        trials,
        "run_trials",
        lambda runs, **more: tried.extend(runs) or runner.run_trials(runs, **more),
    )
    fleet = design(scenario).fleet
    assert fleet.shared.formation.separation >= 0.45 and fleet.shared.formation.shape_time != 5
    assert written(fleet) in map(written, {run.fleet for run in tried})
    assert written(method("relay", scenario).design.fleet) == written(fleet)


@pytest.mark.slow
def test_the_periodic_relay_is_no_worse_than_the_gains_for_10_hz_at_their_longest_interval():
    scenario = parse_scenario(carts(controller={"period": 0.02}))
    periodic, clocked = method("periodic relay", scenario), method("10 Hz", scenario)
    longer = replace(clocked.design.controller, interval=None)
    rival, refusal = attempt(replace(scenario, controller=longer), by_clock=True)
    assert periodic.reached and refusal is None
    assert periodic.setting["interval"] >= rival.controller.interval


FIXED_GAINS = {key: TUNED[key] for key in TUNED if key != "drift"}
SLALOM = [[0, 0, 0], [1, 0.2, 0], [1.2, 0.2, 1.2], [2.5, 0.2, 1.2], [2.7, 0.2, -1.2]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fleet", "cause"),
    [
        (
            convoy(40, goal={"min_separation": None}, simulation=straight(0.3, 3)),
            "delay along the chain",
        ),
        (
            convoy(
                2,
                goal={"min_separation": None},
                graph={"frame": "leader"},
                controller={"max_speed": None, "max_turn_rate": None},
                simulation={"leader_input": SLALOM, "duration": 4},
            ),
            "places that swing round",
        ),
    ],
)
def test_a_refusal_names_the_limit_whose_removal_helps_most(fleet, cause):
    with pytest.raises(InputError, match=f"limited by {cause}"):
        designed(changed(fleet, controller=FIXED_GAINS))


@pytest.mark.parametrize(
    ("section", "key", "value"), [("world", "delay", 1e6), ("controller", "period", 1e-6)]
)
def test_an_absurd_timing_is_refused_before_any_trial(section, key, value, monkeypatch):
    monkeypatch.delattr(runner, "Simulator")
    with pytest.raises(InputError, match=rf"{section}\.{key}: "):
        designed(convoy(**{section: {key: value}}))


BURSTS = {"loss": 0.1, "loss_burst": 0.1}
GAINS = {"Q": [[10, 0], [0, 1]], "R": 0.02, "look_ahead": 0.3, "estimator_rate": 15}


@pytest.mark.slow
def test_a_refusal_for_bursts_names_a_time_gap_that_meets_the_goal():
    fleet = carts(world=BURSTS, controller=GAINS | {"copies": 5}, goal={"max_error": 0.12})
    with pytest.raises(InputError, match=r"limited by loss.*graph\.time_gap") as refusal:
        designed(fleet)
    gap = float(re.search(r"time_gap: (\S+) ", str(refusal.value))[1])
    assert judged("relay", designed(changed(fleet, graph={"time_gap": gap}))).reached


def test_acknowledgements_are_chosen_only_where_they_help_and_a_given_profile_is_kept():
    def profile(**sections):
        controller = GAINS | {"copies": 1, "drift": 0.1}
        found = attempt(parse_scenario(carts(controller=controller, **sections)))[0]
        return found.scenario.interfaces["leader"].qos.profile

    lossy = {"world": {"loss": 0.3}}
    assert profile() == "best_effort"
    assert profile(**lossy) == "dual"
    assert profile(**lossy, robot={"qos": {"profile": "best_effort"}}) == "best_effort"


@pytest.mark.parametrize(
    ("excess", "fewest"),
    [
        ((0.9, 0.9, 0.9, 0.9), 1),
        ((0.9, 5.0, 1.0, 1.0), 4),
        ((0.9, 0.9, 7.0, 1.0), 5),
        ((0.6, 0.9, 1.7, 1.7), 1),
    ],
    ids=["all pass", "three are too few", "four are too few", "the threshold is too loose"],
)
def test_a_miss_rules_out_fewer_copies_only_if_loss_caused_it(excess, fewest):
    assert _fewest_copies(dict(zip(range(2, 6), excess, strict=True))) == fewest


@pytest.mark.parametrize(("loss", "with_resends"), [(0.02, True), (1e-4, False)])
def test_resends_replace_two_copies_unless_both_are_hardly_ever_lost(loss, with_resends):
    class Even:
        """Every setting meets the goal, and resends take a tenth more packets."""

        scenario = parse_scenario(carts(world={"loss": loss}))
        candidates = SimpleNamespace(knobs={})

        def confirm(self, settings):
            return [Score(0.9, 110.0)] * len(settings)

    found = _with_resends(Even(), Point({"copies": 2}, 0.9, 100.0))
    assert bool(found.setting.get("acknowledged")) == with_resends


@pytest.mark.parametrize(
    ("loss", "misses", "error", "warned", "refused"),
    [
        (0.2, 0, 2.0, False, False),
        (0.2, 1, 2.0, True, False),
        (0.2, 5, 2.0, False, True),  # Too many of the 20 seeds miss the goal.
        (0.2, 1, 8.0, False, True),  # The error is too large for a wait.
        (0.01, 1, 2.0, False, True),  # So little loss explains no wait.
    ],
)
def test_a_rare_wait_under_loss_gets_a_warning_and_no_refusal(
    loss, misses, error, warned, refused, monkeypatch
):
    def run(self, settings, cases):
        """Whatever the setting, the first few seeds have `error` times the goal."""
        errors = [error if 0 < case.seed <= misses and not case.weak else 0.5 for case in cases]
        return np.tile(errors, (len(settings), 1)), np.ones((len(settings), len(cases)))

    monkeypatch.setattr(trials.Trials, "run", run)
    fleet = convoy(
        2,
        controller=FIXED_GAINS | {"copies": 3},
        world={"loss": loss},
        robot={"qos": {"profile": "best_effort"}},
        simulation=straight(0.3, 3),
    )
    found, refusal = attempt(parse_scenario(fleet))
    waits = [each for each in found.warnings if "may have to wait" in each]
    assert (len(waits), refusal is not None) == (warned, refused)
    assert all("raise controller.copies above 3" in each for each in waits)
