"""Fleets too large for dense matrices."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from design_cases import errors_under_attack, example, random_graph, random_scenario
from scipy.linalg import expm

from et_core.errors import InputError
from et_design.certificate.loop import loop_of
from et_design.certificate.small_gain import fit_gains
from et_design.certificate.verifier import Rejected, verify_gains
from et_design.designer import design
from et_design.network import Network
from et_design.weighting import best_theta, largest_alpha
from et_scenario import parse_scenario
from et_scenario.model import Graph
from et_sim.simulator import simulate


def path(count, every=5, **sections):
    graph = {"followers": count, "edges": "path", "pinned": list(range(1, count + 1, every))}
    return parse_scenario({"plant": {"A": 0, "B": 1}, "graph": graph, **sections})


def tiny_only(network):
    assert network.size == 1
    return network.sparse.toarray()


def proof(result):
    loop = loop_of(result.fleet, Network.of(result.scenario.graph), result.scenario.world)
    return loop, fit_gains(loop).certificate(loop)


def test_a_relay_is_designed_with_no_dense_matrix():
    goal = {"tracking_error": 0.1, "settling_time": 3}
    controller = {"law": "relay", "period": 0.05}
    scenario = path(2000, goal=goal, controller=controller, simulation={"duration": 4})
    with patch.object(Graph, "M", None), patch.object(Network, "M", property(tiny_only)):
        result = design(scenario)
    assert simulate(result, samples=1).final_error <= result.delta_certified <= 0.1
    spelled_out = replace(scenario, controller=result.controller, goal=None)
    assert design(spelled_out).delta_certified == result.delta_certified


@pytest.mark.parametrize("kind", ["chain", "tangle"])
def test_alpha_is_the_same_with_sparse_matrices(kind, monkeypatch):
    rng, count = np.random.default_rng(0), 300
    heard = np.eye(count, k=-1) + (kind == "tangle") * (rng.random((count, count)) < 0.02)
    network = Network(np.diag(heard.sum(axis=1) + (np.arange(count) % 100 == 0)) - heard)
    monkeypatch.setattr("et_design.weighting._MOST_SDP_LINKS", 0)
    dense = largest_alpha(network, best_theta(network))
    monkeypatch.setattr("et_design.weighting._MOST_DENSE", 0)
    assert largest_alpha(network, best_theta(network)) == pytest.approx(dense, rel=1e-6)
    assert largest_alpha(network, 10.0 ** (3 * rng.random(count))) <= 0


@pytest.mark.parametrize("law", ["theorem1", "periodic"])
def test_other_laws_refuse_too_many_followers_with_a_size_that_can(law):
    with pytest.raises(InputError, match=r"up to [\d,]+ followers.*relay"):
        design(path(10_000, goal={"tracking_error": 1}, controller={"law": law}))


def test_a_goal_is_certified_past_the_size_of_one_ellipsoid(monkeypatch):
    for module in ("certificate.bound", "search.shortlists", "search.tracking"):
        monkeypatch.setattr(f"et_design.{module}.within_reach", lambda *sizes: False)
    monkeypatch.delattr("et_design.certificate.solver._Equation")
    controller = {"period": 0.05, "Q": 1, "R": 10, "theta": 1}
    result = design(path(12, 3, goal={"tracking_error": 0.1}, controller=controller))
    assert result.certificate_applies and result.warnings == ()
    assert simulate(result, samples=1).final_error <= result.delta_certified <= 0.1


@pytest.mark.parametrize("seed", [0, 1, 4, 7])
def test_hostile_noise_does_not_pass_the_bound_by_followers(seed):
    trigger = {"mu": 0.01, "nu": 1e-9, "sigma": 1, "omega": 1e-5, "gamma": 1e-4}
    controller = {"period": 0.01, "Q": 1, "R": 2, "drift": 1e-3, "trigger": trigger}
    graph = random_graph(np.random.default_rng(seed), directed=True)
    world = {"sensor_noise": 1e-3, "disturbance": 1e-2}
    scenario = random_scenario(seed, "theorem1", graph=graph, controller=controller, world=world)
    result = design(scenario)
    loop, found = proof(result)
    verify_gains(loop, found)
    assert 1e-7 < errors_under_attack(result, 4).max() <= found.bound


def test_the_worst_errors_that_the_trigger_allows_come_near_the_bound_by_followers():
    """Each s_i is as large as its floor, and aimed to push the last ε furthest."""
    result = design(example("paper-1", controller={"period": 0.01}))
    loop, found = proof(result)
    flow = expm(0.01 * np.array([[0, 1, 0], [-9.8, 0, -1], [0, 0, 0]]))
    BK = flow[:2, 2:] @ loop.K
    Phi = np.kron(np.eye(20), flow[:2, :2]) + np.kron(result.scenario.graph.M, BK)
    push, aim, error = np.kron(np.eye(20), BK), np.ones(40), np.zeros(40)
    power = np.eye(40)
    for _ in range(1500):
        s = (aim @ power @ push).reshape(20, 2)
        s *= np.sqrt(loop.floor / (s**2).sum(axis=1))[:, None]
        error, power = error + power @ push @ s.ravel(), power @ Phi
    assert found.bound / 40 < error @ error <= found.bound


def test_the_verifier_rejects_a_corrupted_proof_and_that_of_another_loop():
    loop, found = proof(design(example("field")))
    verify_gains(loop, found)
    for change in (
        {"bound": 0.99 * found.bound},
        {"gains": 0.98 * found.gains},
        {"X": 0.9 * found.X},
        {"decay": found.decay**1.2},
        {"weights": found.weights[::-1]},
        {"weights": -found.weights},
        {"weights": found.weights[1:]},
        {"X": found.X * np.nan},
    ):
        with pytest.raises(Rejected):
            verify_gains(loop, replace(found, **change))
    for name in ("K", "step", "relative", "floor", "drift", "stray", "noise", "disturbance"):
        with pytest.raises(Rejected):
            verify_gains(replace(loop, **{name: 1.5 * getattr(loop, name)}), found)
