"""The bound on `max_error`: no leader passes it, and it is withheld where it must be."""

import re
from dataclasses import asdict, fields, make_dataclass, replace
from functools import cache

import numpy as np
import pytest
from design_cases import KINDS, random_graph, random_plant
from scipy.linalg import null_space

from et_core.errors import InputError
from et_design.build import built
from et_design.rounding import round_up
from et_design.values import Proposal
from et_design.weighting import weighting_for
from et_design.worst_case.bound import distance_bounds
from et_design.worst_case.problem import Unproved
from et_design.worst_case.responses import responses
from et_design.worst_case.solver import Solver
from et_design.worst_case.statement import problem_of
from et_design.worst_case.timing import Timing
from et_design.worst_case.verifier import Rejected, verify
from et_fleet import check, simulate, vary
from et_report.design_summary import DesignSummary
from et_report.run_page import write_report
from et_report.run_table import bound_rows
from et_scenario import parse_scenario
from et_sim.agent_simulator import Clock, simulate_agents
from et_sim.world import World
from support.agent_fleet import AgentFleet
from support.harm import hold_up_broadcasts, most_harm
from support.scenarios import changed, designed

CARS = {
    "plant": {"A": [[0, 1], [0, 0]], "B": [0, 1], "positions": [0]},
    "graph": {"followers": 3, "edges": "path", "pinned": [1], "offsets": {2: [-5, 0]}},
    "goal": {"max_error": 0.5},
    "controller": {"law": "relay", "period": 0.05},
    "world": {"sensor_noise": 0.005, "actuator_lag": 0.1, "delay": 0.05, "leader_max_input": 1},
    "simulation": {"duration": 8},
}
TUNED = {"Q": [[400, 0], [0, 20]], "R": 1, "drift": 0.05, "look_ahead": 0.4, "heartbeat": 1}
#: It keeps 0.25 only if both robots tick at the same instants.
UNALIGNED = {
    "plant": {"A": [[0]], "B": [[1]]},
    "graph": {"followers": 1, "edges": [], "pinned": [1]},
    "goal": {"max_error": 0.25},
    "controller": {
        "law": "relay",
        "period": 0.05,
        "heartbeat": 1,
        "Q": 1,
        "R": 0.0278,
        "drift": 0.0248,
        "look_ahead": 0.49,
        "estimator_rate": 30.0,
    },
    "world": {"leader_max_input": 1, "delay": 0.05},
}


def by_hand(mapping):
    """The design of a controller that is given whole, without the trials."""
    scenario = parse_scenario(mapping)
    return built(scenario, weighting_for(scenario), Proposal(scenario.controller))


def cars(**sections):
    return by_hand(changed(changed(CARS, controller=TUNED), **sections))


def bounds(result):
    assert result.certificate_applies, (result.max_error_uncertified, result.not_covered)
    return np.array([*result.max_error_certified_by_robot.values()])


def drawn(seed):
    """Each fault is absent from some draws, so that the others cannot hide an error in its term."""
    rng = np.random.default_rng(seed)
    plant, graph = random_plant(rng, KINDS[seed % 3]), random_graph(rng, seed % 2 == 0)
    (n, p), count = np.shape(plant["B"]), graph["followers"]

    def some(**values):
        return {key: value for key, value in values.items() if rng.random() < 0.4}

    plant |= some(C=rng.normal(size=(max(n - 1, p), n)).tolist(), positions=[0])
    resting = null_space(np.hstack([plant["A"], plant["B"]]))[:n].T
    offsets = rng.normal(size=(count, len(resting))) @ resting * rng.choice([0, 0.3])
    graph["offsets"] = dict(enumerate(offsets.tolist(), 1))
    controller = {"law": "relay", "period": 0.05, "Q": 10, "R": 1, "heartbeat": 0.6}
    controller["drift"] = 10 ** rng.uniform(-3, -0.5)
    controller |= some(look_ahead=rng.uniform(0, 0.5), copies=2, safe_command=0.3)
    controller |= {"interval": 0.15} if seed % 5 == 4 else {}
    world = {"leader_max_input": rng.uniform(0.2, 2, p).tolist(), "delay": rng.uniform(0, 0.15)}
    world |= some(sensor_noise=0.01, disturbance=0.3, actuator_lag=0.1, actuator_strength=0.8)
    world |= some(max_outage=rng.uniform(0.05, 0.4))
    start = rng.normal(size=n) * rng.choice([0, 0.3])
    return {
        "plant": plant,
        "graph": graph,
        "goal": {"max_error": 1, "proof": "worst_case"},
        "controller": controller | {"max_input": 1e6},
        "world": world,
        "simulation": {"initial_states": np.vstack([start, start + offsets]).tolist()},
    }


def bang_bang_noise(world, block, ticks, draw=World._draw_noise):
    """Each error is at its bound, and keeps its sign for a while."""
    noise, hold = draw(world, block, ticks), 2 ** np.arange(6)
    robots = np.arange(noise.shape[1])
    held = np.arange(ticks)[:, None] // hold[robots % 6] * hold[robots % 6]
    return np.sign(noise[held, robots]) * np.abs(noise).max(axis=(0, 1))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_no_leader_passes_the_bound(seed, monkeypatch):
    hold_up_broadcasts(monkeypatch, 0.2 + seed / 25)
    monkeypatch.setattr(World, "_draw_noise", bang_bang_noise)
    result = by_hand(drawn(seed))
    found = most_harm(result, seconds=4, generations=3, population=12, seed=seed)
    assert (found <= bounds(result)).all()


def with_phases(design, phases, half_period, seconds=4):
    """Each follower's worst distance through the nodes' agents, behind a square wave."""
    limits, step = np.array(design.scenario.world.leader_max_input), design.fleet.shared.period / 8
    times = np.arange(0, seconds, step)
    wave = np.outer((-1) ** ((times + 1e-9) // half_period), limits)
    varied = replace(design.scenario.simulation, duration=seconds, leader_input=np.c_[times, wave])
    run = replace(design, scenario=replace(design.scenario, simulation=varied))
    trace = simulate_agents(run, [Clock(phase=phase) for phase in (0, *phases)], 1)
    return np.array([*trace.worst_error_by_robot.values()])


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_no_phases_of_the_ticks_pass_the_bound(seed, monkeypatch):
    hold_up_broadcasts(monkeypatch, 0.5)
    result, rng = by_hand(drawn(seed)), np.random.default_rng(seed)
    phases = rng.integers(4, size=len(result.fleet.followers)) / 4
    assert (with_phases(result, phases, rng.uniform(0.2, 1.5), 3) <= bounds(result)).all()


def test_a_follower_that_ticks_late_does_worse_and_comes_near_the_bound():
    result = by_hand(UNALIGNED)
    found = [with_phases(result, [phase], 1, 2)[0] for phase in (0, 1 / 2, 7 / 8)]
    assert found[0] < found[1] < found[2] and found[0] < 0.25 < found[2]
    assert 0.75 * bounds(result)[0] < found[2] <= bounds(result)[0]


@pytest.mark.parametrize(
    ("sections", "share"),
    [
        ({"world": {"sensor_noise": 0}, "controller": {"drift": 0}}, 0.7),
        ({"world": {"max_outage": 0.1}}, 0.2),
        ({"graph": {"followers": 14}}, 0.4),
        ({}, 0.35),
    ],
)
def test_a_search_comes_near_the_bound(sections, share, monkeypatch):
    hold_up_broadcasts(monkeypatch, 1)
    result = cars(**sections)
    shares = most_harm(result, seconds=5, generations=4, population=16) / bounds(result)
    assert share < shares[-1] <= shares.max() <= 1


def test_a_leader_with_no_input_needs_no_limit():
    world = {"leader_max_input": None, "disturbance": 0.5, "sensor_noise": 0}
    result = cars(world=world, controller={"max_bias": 0})
    worst = max(simulate(vary(result, seed=seed)).worst_error for seed in range(3))
    assert bounds(result).max() / 6 < worst <= bounds(result).max()


def test_a_first_guess_that_misses_the_speed_is_in_the_bound():
    result = cars(
        plant={"C": [[1, 0]]},
        world={"leader_max_input": 1e-3},
        simulation={"initial_states": [[0, 9], [0, 9], [-5, 9], [0, 9]]},
    )
    at_rest = cars(plant={"C": [[1, 0]]}, world={"leader_max_input": 1e-3})
    assert bounds(at_rest).max() < simulate(result).worst_error <= bounds(result).max()


@pytest.mark.parametrize("safe_command", ["brake", -1])
def test_what_followers_do_before_the_first_word_is_in_the_bound(safe_command):
    result = cars(
        graph={"offsets": None},
        controller={"safe_command": safe_command},
        world={"delay": 0.6, "leader_max_input": 1e-3},
        simulation={"initial_states": [[0, 30]] * 4},
    )
    assert bounds(result).max() / 10 < simulate(result).worst_error <= bounds(result).max()


def test_inputs_stay_within_the_limit_that_the_reason_asks_for():
    reason = cars(controller={"max_input": 1.5}).max_error_uncertified
    needed = float(re.search(r"max_input of (\S+)", reason)[1])
    assert cars(controller={"max_input": 0.98 * needed}).max_error_certified is None
    table = [[0.05 * k, (-1) ** (k // 12)] for k in range(160)]
    result = cars(controller={"max_input": needed}, simulation={"leader_input": table})
    assert result.certificate_applies
    assert needed / 5 < np.abs(simulate(result).inputs).max() < needed


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ({"world": {"loss": 0.1}}, "give world.max_outage"),
        ({"graph": {"time_gap": 0.5}}, "graph.time_gap"),
        ({"world": {"model_error": 0.1}}, "world.model_error"),
        ({"world": {"events": [{"at": 1, "stop": 1}]}}, "world.events"),
        ({"world": {"actuator_strength": 40}}, "unstable"),
        ({"world": {"leader_max_input": None}, "simulation": {"leader_input": [[0, 1]]}}, "limits"),
        ({"plant": {"angles": [0]}}, "plant.angles"),
        ({"robot": {"start_paused": True}}, "robot.start_paused"),
        ({"controller": {"max_skew": 0.1}, "world": {"max_outage": 0.3}}, "max_skew is 0.1 s"),
        ({"controller": {"max_jump": 0.01}}, "a true sample may be refused"),
        ({"controller": {"heartbeat": 0}}, "heartbeat is off"),
        (
            {"controller": {"leader_timeout": 1.5}, "world": {"max_outage": 0.3}},
            "leader_timeout is 1.5 s",
        ),
        ({"controller": {"law": "periodic", "interval": 0.05}}, "the proof is for relay"),
    ],
)
def test_there_is_no_bound_but_a_reason_and_no_warning(sections, reason):
    result = cars(**sections)
    figures = result.to_json()
    assert (figures["max_error_certified"], figures["certificate_applies"]) == (None, False)
    assert reason in figures["max_error_uncertified"]
    assert reason in dict(bound_rows(result))["proved distance"]
    assert not any(reason in warning for warning in result.warnings)


def windy(value):
    kind = make_dataclass(
        "Windy", [("gust", float, 0.0)], bases=(type(value),), frozen=True, kw_only=True, eq=False
    )
    return kind(**{key.name: getattr(value, key.name) for key in fields(value)}, gust=1)


def test_a_setting_that_the_proof_does_not_know_withholds_the_bound():
    result = cars()
    scenario, fleet = result.scenario, result.fleet
    wired = dict(scenario.interfaces, leader=windy(scenario.interfaces["leader"]))
    for name, *arguments in [
        ("gust", windy(scenario), fleet),
        ("world.gust", replace(scenario, world=windy(scenario.world)), fleet),
        ("robot.gust", replace(scenario, interfaces=wired), fleet),
        ("the robots' gust", scenario, replace(fleet, shared=windy(fleet.shared))),
        ("the robots' gust", scenario, replace(fleet, leader=windy(fleet.leader))),
    ]:
        with pytest.raises(Unproved, match=f"does not cover {name}$"):
            distance_bounds(*arguments)


def test_a_fleet_with_no_fault_at_all_has_a_bound_that_applies():
    world = {"leader_max_input": None, "sensor_noise": 0}
    result = cars(world=world, simulation={"initial_states": [[7, 1], [7, 1], [2, 1], [7, 1]]})
    assert simulate(result).worst_error <= bounds(result).max() < 1e-4


def test_with_a_stated_outage_news_may_come_at_any_time_up_to_it(monkeypatch):
    hold_up_broadcasts(monkeypatch, 0.5)
    result = cars(world={"delay": 0.2, "max_outage": 0})
    assert (bounds(result) > bounds(cars(world={"delay": 0.2}))).all()
    jittery = replace(result.scenario.world, delay=0, max_outage=0.15)
    run = replace(result, scenario=replace(result.scenario, world=jittery))
    assert (most_harm(run, seconds=5, generations=3, population=12) <= bounds(result)).all()


def test_robots_with_all_their_guards_sit_out_the_stated_outage(monkeypatch):
    hold_up_broadcasts(monkeypatch, 1)
    table = [[0.05 * k, (-1) ** (k // 30)] for k in range(160)]
    world = {"max_outage": 0.8}
    result = cars(graph={"followers": 2}, world=world, simulation={"leader_input": table})
    fleet = AgentFleet(result)
    worst = fleet.run(8)
    assert (fleet.stops, fleet.modes) == (0, ["tracking"] * 3)
    assert worst == pytest.approx(simulate(result).worst_error) and worst <= bounds(result).max()


@pytest.mark.parametrize("plant", [{"C": [[1, 0]]}, {}])
def test_nodes_believe_every_sample_that_the_bound_allows(plant):
    """In millimetres, where the usual `max_jump` is far too low."""
    table = [[0.05 * k, 1000 * (-1) ** (k // 40)] for k in range(80)]
    sections = {"plant": plant, "graph": {"followers": 2, "offsets": None}}
    sections["world"] = {"leader_max_input": 1000, "sensor_noise": 0}
    sections["simulation"] = {"leader_input": table, "initial_states": [[0, 0]] * 3}
    result = cars(**sections, controller={"drift": 50})
    fleet = AgentFleet(result)
    assert fleet.run(4) <= bounds(result).max() and fleet.stops == 0

    def given(size):
        return cars(**sections, controller={"drift": 50, "max_jump": size})

    assert given(0.5).max_error_certified is None
    assert given(0).max_error_certified == result.max_error_certified
    assert given(result.fleet.shared.max_jump).certificate_applies


def test_news_that_is_passed_on_between_ticks_is_in_the_bound():
    table = [[0.05 * k, (-1) ** (k // 12)] for k in range(80)]
    result = cars(world={"delay": 0}, simulation={"leader_input": table})
    problem, _ = problem_of(result.scenario, result.fleet, Timing.of(result.scenario, result.fleet))
    fleet, ages = AgentFleet(result, [Clock()] * len(result.fleet.robots)), []
    leader, *followers = fleet.agents
    for _ in range(80):
        fleet.step()
        assert (fleet.distances <= bounds(result)).all()
        ages.append((leader.now - followers[-1].leader_stamp) // fleet.batch.period_ns)
    assert min(ages) == problem.delays[-1, 0] == 0


def swaying(size):
    times = np.arange(0, 8.1, 0.02)
    return np.column_stack([times, size * (1 - np.cos(times)), size * np.sin(times)]).tolist()


@pytest.mark.parametrize(
    ("simulation", "phrase"),
    [
        ({"leader_trace": swaying(0.9)}, None),
        ({"leader_trace": swaying(1.1)}, "leader_trace"),
        ({"leader_input": [[0, 1.1]]}, "leader_input"),
        ({"initial_states": [[0, 0]] * 4}, "out of their places"),
    ],
)
def test_the_bound_applies_only_to_a_run_that_it_is_for(simulation, phrase):
    result = cars(simulation=simulation)
    assert result.max_error_certified == pytest.approx(cars().max_error_certified)
    assert [phrase in each for each in result.not_covered] == [True] * bool(phrase)
    assert (phrase or "all of this scenario") in dict(bound_rows(result))["proved distance"]
    figures = DesignSummary.of(result).figures(simulate(result))
    assert figures["certificate_applies"] == result.certificate_applies == (phrase is None)


def test_the_report_has_the_bound_or_the_reason(tmp_path):
    def page(result):
        write_report(result, simulate(result), tmp_path / "run.html", "a test")
        return (tmp_path / "run.html").read_text("utf-8")

    apart = cars(simulation={"duration": 1, "initial_states": [[0, 0]] * 4})
    shown = page(apart)
    assert re.search(rf"Proved distance.{{0,30}}{round_up(apart.max_error_certified):g}", shown)
    assert "above the proved distance, which does not cover followers that start out of" in shown
    lossy = cars(world={"loss": 0.1}, simulation={"duration": 1})
    assert "give world.max_outage" in page(lossy)
    for summary in map(DesignSummary.of, (apart, lossy)):
        assert DesignSummary.from_json(asdict(summary)) == summary


def test_a_variant_keeps_the_bound_only_if_it_still_holds():
    result = cars()
    assert vary(result, seed=3, duration=2).certificate_applies
    assert not vary(result, initial_states=[[0, 0]] * 4).certificate_applies
    for change in ({"delay": 0}, {"drift": 0.1}, {"sensor_noise": 0.1}, {"loss": 0.1}):
        assert vary(result, **change).max_error_certified is None


def test_a_variant_that_may_brake_from_another_speed_has_no_bound():
    fast = [[0, 30], [0, 30], [-5, 30], [0, 30]]
    assert vary(cars(), initial_states=fast).certificate_applies
    slow_news = cars(world={"delay": 0.6})
    varied = vary(slow_news, initial_states=fast)
    assert simulate(varied).worst_error > slow_news.max_error_certified
    assert varied.max_error_certified is None


@pytest.mark.parametrize(
    ("world", "copies"),
    [({"loss_burst": 0.3, "repair": 0.05}, 1), ({"repair": 0}, 1), ({"repair": 0}, 3)],
)
def test_the_bound_applies_only_if_losses_seldom_pass_max_outage(world, copies):
    def lossy(max_outage):
        radio = {"loss": 0.1, "max_outage": max_outage, **world}
        return cars(graph={"followers": 1, "offsets": None}, world=radio, controller=controller)

    controller = {"copies": copies}
    (reason,) = lossy(0.05).max_error_not_covered
    enough = float(re.search(r"longer than max_outage.* beyond (\S+) s", reason)[1])
    assert not lossy(0.05).certificate_applies and not lossy(0.8 * enough).certificate_applies
    assert lossy(enough).certificate_applies and "1,000 hours" in lossy(enough).assumes[-1]


def test_a_check_meets_the_bad_spells_that_pass_max_outage():
    world = {"loss": 0.1, "loss_burst": 0.3, "max_outage": 0.05, "repair": 0.05}
    result = cars(graph={"followers": 1, "offsets": None}, world=world, simulation={"duration": 30})
    verdict = check(result, trials=20)
    assert verdict.worst_error > result.max_error_certified
    assert "max_outage" in verdict.spreads["max_error"].not_covered[0]


def test_the_bound_is_not_for_a_leader_that_falls_silent_at_rest():
    (reason,) = cars(controller={"rest_heartbeat": 5}).max_error_not_covered
    assert "rest_heartbeat" in reason


def test_a_long_chain_shares_bounds_among_hops():
    found = bounds(cars(graph={"followers": 2000, "offsets": None}))
    assert (np.diff(found) >= 0).all()
    assert 20 < len(set(found)) < 40
    assert found[-1] > 0.5 * (2000 * 0.05) ** 2  # The leader is that far off at the first word.


def test_the_tail_of_a_sum_is_bounded():
    found = responses(np.array([[0.9]]), np.ones((1, 1)), np.ones((1, 1)))
    assert (1 - 0.9**found.horizon) / 0.1 < 10 - 1e-10 < found.sums[0, 0] < 10 + 1e-10


@cache
def proved():
    result = cars(world={"disturbance": 0.1, "max_outage": 0.2})
    problem, _ = problem_of(result.scenario, result.fleet, Timing.of(result.scenario, result.fleet))
    return problem, Solver(problem).certificate(problem.drift)


def test_the_verifier_rejects_any_bound_that_is_too_low():
    problem, proof = proved()
    verify(problem, proof)
    for name in ("estimate", "innovation", "braking", "steering", "errors", "inputs", "distances"):
        for entry in range(getattr(proof, name).size):
            lowered = getattr(proof, name).copy()
            lowered.flat[entry] *= 0.999
            with pytest.raises(Rejected, match="can pass its bound"):
                verify(problem, replace(proof, **{name: lowered}))


def test_the_verifier_rejects_a_damaged_certificate():
    problem, proof = proved()
    damage = [{"root": 1.01 * proof.root}, {"injections": 0 * proof.injections}]
    damage += [{"horizons": (count,) * len(proof.horizons)} for count in (0, 20)]
    for member in fields(proof):
        value = np.array(getattr(proof, member.name))
        damage += [{member.name: np.nan * value}, {member.name: value[..., 1:]}]
    for change in damage:
        with pytest.raises(Rejected):
            verify(problem, replace(proof, **change))


def test_the_verifier_rejects_the_certificate_of_an_easier_problem():
    problem, proof = proved()
    sizes = ("drift", "noise", "disturbance", "leader_input", "lag", "leader_guess", "period")
    harder = [{name: 1.05 * getattr(problem, name)} for name in sizes]
    harder += [{"delays": problem.delays + each} for each in ([0, 1], 1)]
    harder += [{name: 0.1 + getattr(problem, name)} for name in ("holding", "slip", "misplaced")]
    for change in (*harder, {"strength": 0.95}, {"safe_input": np.array([50.0])}):
        with pytest.raises(Rejected):
            verify(replace(problem, **change), proof)


def asking(goal, **sections):
    short = {"duration": 3, "leader_input": [[0, 0], [1, 1], [2, -1]]}
    goal = {"max_error": goal, "proof": "worst_case"}
    return changed(CARS, goal=goal, simulation=short, **sections)


@pytest.mark.slow
def test_a_goal_is_designed_to_the_bound():
    result = designed(asking(0.5, controller={"max_input": 12}))
    assert result.certificate_applies and result.evidence is None and not result.warnings
    assert most_harm(result, 5, 2, 12).max() <= result.max_error_certified <= 0.5
    # The drift is as high as the proof allows.
    bolder = replace(result.controller, drift=1.03 * result.controller.drift)
    other = built(result.scenario, weighting_for(result.scenario), Proposal(bolder))
    assert (other.max_error_certified or np.inf) > 0.5


@pytest.mark.slow
def test_a_refusal_names_the_input_limit_that_a_proof_needs():
    with pytest.raises(InputError, match="statistical") as refusal:
        designed(asking(0.3, controller={"max_input": 1.2}))
    limit = float(re.search(r"max_input of (\S+), this goal can be", str(refusal.value))[1])
    assert designed(asking(0.3, controller={"max_input": limit})).max_error_certified <= 0.3


@pytest.mark.slow
def test_a_goal_out_of_reach_is_refused_with_the_least_that_can_be_proved():
    given = {key: TUNED[key] for key in ("Q", "R", "look_ahead")}
    with pytest.raises(InputError, match="statistical") as refusal:
        designed(asking(0.01, controller=given))
    least = float(re.search(r"can be proved is about (\S+)\. ", str(refusal.value))[1])
    assert least / 1.3 < designed(asking(least, controller=given)).max_error_certified <= least


def test_what_the_proof_leaves_out_is_refused_at_once():
    with pytest.raises(InputError, match=r"cannot be proved: .*max_outage.*statistical"):
        designed(asking(5, world={"loss": 0.1}))
