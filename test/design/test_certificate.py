"""Our certificate: that it is tight, that it holds, and that a wrong one is caught."""

import re
from dataclasses import replace

import numpy as np
import pytest
from design_cases import errors_under_attack, example, random_scenario
from scipy.linalg import expm

from et_core.errors import InputError
from et_design.certificate.loop import loop_of
from et_design.certificate.solver import certificates
from et_design.certificate.verifier import Rejected, verify
from et_design.designer import design
from et_design.network import Network
from et_scenario import parse_scenario
from et_sim.simulator import simulate

ROUGH = {"sensor_noise": 1e-3, "disturbance": 1e-2}


def proof(scenario):
    loop = loop_of(design(scenario).fleet, Network(scenario.graph.M), scenario.world)
    return loop, next(certificates(loop))


def path(count, every, directed=True):
    graph = {"followers": count, "directed": directed, "pinned": list(range(1, count + 1, every))}
    return {"graph": graph, "simulation": {"initial_states": None}}


def test_the_papers_first_simulation_is_certified_a_thousand_times_tighter():
    result = design(example("paper-1"))
    assert simulate(result).final_error < result.delta_certified <= 2e-5
    assert result.certificate_applies and result.not_covered == ()


def test_theorem2_is_certified_with_a_proviso_and_only_at_a_short_period():
    result = design(example("paper-2"))
    assert result.delta_certified < result.delta
    assert "theorem2" in result.assumes[-1]
    slow = design(example("paper-2", controller={"period": 0.01}))
    assert slow.delta_certified is None
    assert "shorten controller.period" in slow.warnings[-1]


@pytest.mark.parametrize("name", ["paper-1", "paper-3"])
def test_the_worst_errors_that_the_trigger_allows_come_near_the_bound(name):
    """Each s_i is as large as its floor, and aimed to push the last ε where X reaches furthest."""
    scenario = example(name, controller={"period": 0.01})
    loop, certificate = proof(scenario)
    M, flow = scenario.graph.M, expm(0.01 * np.array([[0, 1, 0], [-9.8, 0, -1], [0, 0, 0]]))
    BK = flow[:2, 2:] @ loop.K
    Phi, push = np.kron(np.eye(20), flow[:2, :2]) + np.kron(M, BK), np.kron(np.eye(20), BK)
    error = np.ones(40)
    for _ in range(4):
        aims = [error / np.linalg.norm(error)]
        for _ in range(2000):
            aims.append(aims[-1] @ Phi)
        error = np.zeros(40)
        for aim in reversed(aims):
            s = (aim @ push).reshape(20, 2)
            s *= np.sqrt(loop.floor / np.maximum((s**2).sum(axis=1), 1e-300))[:, None]
            error = Phi @ error + push @ s.ravel()
    assert certificate.bound / 4 < error @ error <= certificate.bound


@pytest.mark.parametrize("law", ["theorem1", "periodic", "relay"])
def test_a_constant_push_on_an_integrator_all_but_attains_the_bound(law):
    trigger = {"mu": 1e-6, "omega": 1e-3, "nu": 1e-9, "sigma": 1, "gamma": 1e-9}
    data = {
        "plant": {"A": 0, "B": 1},
        "graph": {"followers": 1, "edges": "path", "pinned": [1]},
        "controller": {"law": law, "period": 0.01, "Q": 2, "R": 1, "trigger": trigger, "drift": 0},
        "world": {"disturbance": 0.1},
    }
    result = design(parse_scenario(data))
    assert 0.9 < errors_under_attack(result, 10).max() / result.delta_certified <= 1


@pytest.mark.parametrize("seed", range(15))
def test_no_law_passes_its_bound_under_hostile_noise(seed):
    law, interval = [
        ("theorem1", None),
        ("theorem2", None),
        ("periodic", 0.01),
        ("relay", None),
        ("relay", 0.05),
    ][seed % 5]
    trigger = {"mu": 0.01, "nu": 1e-9, "sigma": 1, "gamma": 1e-6}
    controller = {"period": 0.002 if law == "theorem2" else 0.005, "Q": 1, "R": 2, "drift": 1e-3}
    controller["trigger"] = {**trigger, "omega": 1e-4} if law == "theorem1" else trigger
    if interval:
        controller["interval"] = interval
    result = design(random_scenario(seed, law, controller=controller, world=ROUGH))
    errors = errors_under_attack(result, 1000 * controller["period"])
    assert 1e-7 < errors.max() <= result.delta_certified


def test_each_cause_of_error_raises_the_bound():
    base = design(example("demo")).delta_certified
    for change in (
        {"controller": {"drift": 0.002}},
        {"controller": {"period": 0.06}},
        {"world": {"sensor_noise": 1e-3}},
        {"world": {"disturbance": 1e-2}},
    ):
        assert design(example("demo", **change)).delta_certified > 1.05 * base


CORRUPTIONS = {
    "a lower bound": lambda c: replace(c, bound=0.99 * c.bound),
    "a smaller ellipsoid": lambda c: replace(c, X=0.9 * c.X, bound=1.0),
    "an indefinite ellipsoid": lambda c: replace(c, X=-c.X),
    "an ellipsoid without its coupling": lambda c: replace(c, X=c.X * np.eye(c.X.shape[-1])),
    "a lopsided matrix": lambda c: replace(c, X=np.tril(c.X)),
    "a faster decay": lambda c: replace(c, decay=c.decay**1.1),
    "no decay": lambda c: replace(c, decay=1.0),
    "a wider input": lambda c: replace(c, shape=1.1 * c.shape),
    "a split past 1": lambda c: replace(c, split=c.split + 1),
    "a missing follower": lambda c: replace(c, split=c.split[1:]),
    "NaN": lambda c: replace(c, X=c.X * np.nan),
}


@pytest.mark.parametrize("name", ["field", "paper-2", "paper-3"])
def test_the_verifier_rejects_a_corrupted_certificate(name):
    loop, certificate = proof(example(name))
    verify(loop, certificate)
    for label, corrupt in CORRUPTIONS.items():
        with pytest.raises(Rejected):
            verify(loop, corrupt(certificate))
            pytest.fail(f"accepted {label}")


def test_the_verifier_rejects_the_certificate_of_another_loop():
    loop, certificate = proof(example("field"))
    for name in ("K", "step", "relative", "floor", "drift", "stray", "noise", "disturbance"):
        with pytest.raises(Rejected):
            verify(replace(loop, **{name: 1.5 * getattr(loop, name)}), certificate)
            pytest.fail(f"accepted another {name}")
    loop, certificate = proof(example("paper-2"))
    with pytest.raises(Rejected, match="peak"):
        verify(loop, replace(certificate, peak=0.9 * certificate.peak))


def test_a_rejected_certificate_is_never_reported(monkeypatch):
    def boastful(loop):
        return (replace(each, bound=each.bound / 2) for each in certificates(loop))

    monkeypatch.setattr("et_design.certificate.bound.certificates", boastful)
    result = design(example("paper-1"))
    assert result.delta_certified is None
    assert "verifier rejected" in result.warnings[-1]


def test_open_loop_feedback_has_no_certificate_under_noise():
    result = design(example("paper-1", world={"sensor_noise": 1e-3}))
    assert result.delta_certified is None
    assert "feedback is model" in result.warnings[-1]


def test_a_threshold_too_wide_to_certify_still_runs():
    trigger = {"mu": 1e3, "omega": 0.1, "nu": 1, "sigma": 1, "gamma": 1e-5}
    result = design(example("paper-1", controller={"trigger": trigger}))
    assert result.delta_certified is None
    assert "lower controller.trigger.mu" in result.warnings[-1]


def test_a_long_chain_that_amplifies_errors_is_certified():
    """Each follower overshoots the one before, so X spans many orders of magnitude."""
    controller = {"theta": None, "alpha": None, "R": 1e3, "Q": [[100, 0], [0, 0.01]]}
    controller["trigger"] = {"mu": 1e-6, "omega": 1e-9, "nu": 1, "sigma": 1, "gamma": 1}
    plant = {"A": [[0, 1], [0, 0]]}
    short, long = (
        design(example("paper-1", plant=plant, controller=controller, **path(count, count)))
        for count in (4, 60)
    )
    assert short.delta_certified * 100 < long.delta_certified < np.inf


def test_large_fleets_are_certified_or_told_why_not():
    assert design(example("paper-3", **path(700, 5, directed=False))).delta_certified < 1e-3
    directed = design(example("paper-1", **path(700, 5)))
    assert directed.delta_certified < directed.delta / 10
    wide = {"trigger": {"mu": 100}}
    unbounded = design(example("paper-1", controller=wide, **path(700, 5)))
    assert unbounded.delta_certified is None and "1,200 states" in unbounded.warnings[-1]


@pytest.mark.parametrize(("name", "unstable"), [("paper-1", 0.08), ("paper-2", 0.036)])
def test_an_unstable_period_is_refused_with_the_largest_that_works(name, unstable):
    with pytest.raises(InputError, match=r"controller\.period") as refusal:
        design(example(name, controller={"period": unstable}))
    largest = float(re.search(r"works is (\S+) s", str(refusal.value))[1])
    assert design(example(name, controller={"period": largest})).fleet.shared.period == largest
    with pytest.raises(InputError, match="unstable"):
        design(example(name, controller={"period": 1.01 * largest}))


def test_the_periodic_law_is_judged_at_its_interval():
    with pytest.raises(InputError, match=r"controller\.interval: .* unstable"):
        design(example("demo", controller={"law": "periodic", "interval": 0.1}))
