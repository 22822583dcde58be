"""The paper's two theorems: gains, constants and bounds."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from design_cases import example, random_graph, random_scenario
from scipy.linalg import eigh

from et_bringup.resources import examples_dir
from et_core.errors import InputError
from et_design.designer import design
from et_design.network import Network
from et_design.parameter_file import write_parameters
from et_design.weighting import best_theta, largest_alpha
from et_scenario import parse_scenario
from et_scenario.parameter_file import read_parameters
from et_sim.simulator import simulate

REFERENCE = {
    "paper-1": ([5.2361, 13.0991], 0.45437, 0.024952),
    "paper-2": ([5.2322, 13.0898], 0.71948, 0.046196),
    "paper-3": ([5.2320, 13.0897], 0.30129, 0.040949),
}
TRIGGER = {"mu": 0.1, "omega": 0.001, "nu": 2.5, "sigma": 0.1, "gamma": 1e-4}


def riccati_residual(shared, R, coupling):
    A, B, Y = shared.A, shared.B, shared.Y
    residual = Y @ A + A.T @ Y - 2 * coupling * Y @ B @ np.linalg.solve(R, B.T @ Y) + shared.Q
    return np.linalg.eigvalsh((residual + residual.T) / 2).max()


@pytest.mark.parametrize("name", REFERENCE)
def test_the_paper_scenarios_match_the_reference(name):
    K, rho, delta = REFERENCE[name]
    result = design(example(name)).to_json()
    np.testing.assert_allclose(result["K"], [K], rtol=1e-3)
    np.testing.assert_allclose(result["Y"], [[13.246, 0.5232], [0.5232, 1.309]], rtol=1e-3)
    assert (result["rho"], result["delta"]) == pytest.approx((rho, delta), rel=1e-3)


def test_constants_that_a_law_does_not_use_are_null():
    second = design(example("paper-2"))
    assert second.fleet.followers[0].trigger.varpi == pytest.approx(86.217, rel=1e-4)
    assert [second.to_json()[key] for key in ("theta", "alpha", "omega", "drift")] == [None] * 4
    relay = design(example("demo", controller={"law": "relay"})).to_json()
    assert relay["K"] == design(example("demo")).to_json()["K"]
    assert [relay[key] for key in ("mu", "gamma", "rho", "delta", "pi", "interval")] == [None] * 6


@pytest.mark.parametrize("seed", range(9))
def test_the_lmi_and_the_riccati_equation_agree(seed):
    settings = {"period": 1e-4, "Q": 1, "R": 1}
    riccati, lmi = (
        design(random_scenario(seed, "relay", controller={**settings, "solver": solver}))
        for solver in ("riccati", "lmi")
    )
    Y = riccati.fleet.shared.Y
    np.testing.assert_allclose(lmi.fleet.shared.Y, Y, atol=2e-3 * np.abs(Y).max())
    for each in (riccati, lmi):
        assert riccati_residual(each.fleet.shared, each.R, each.controller.theta.min()) <= 0


@pytest.mark.slow
def test_the_inequalities_hold_for_the_numbers_in_the_written_file(tmp_path):
    result = design(example("minimal"))
    write_parameters(result, tmp_path / "fleet.yaml")
    nodes = read_parameters(tmp_path / "fleet.yaml")
    triggers = [nodes[name].robot.trigger for name in result.scenario.graph.followers]
    shared, M, first = nodes["ada"].shared, result.scenario.graph.M, triggers[0]
    theta, Y = np.array([trigger.theta for trigger in triggers]), shared.Y
    weighted, steer = M / theta[:, None], np.linalg.solve(result.R, shared.B.T @ Y)
    assert 0 < first.alpha <= np.linalg.eigvalsh(weighted + weighted.T)[0] / 2
    assert riccati_residual(shared, result.R, theta.min()) <= 0
    np.testing.assert_allclose(shared.K, -steer / first.alpha, rtol=1e-12)
    pull = np.linalg.norm(weighted, 2) * np.linalg.norm(Y @ shared.B @ steer, 2)
    alpha_2 = pull**2 * theta.max() / np.linalg.eigvalsh(Y)[0]
    rho = eigh(shared.Q, Y, eigvals_only=True)[0] - first.mu - first.omega / first.alpha * alpha_2
    assert result.rho == pytest.approx(rho) and rho > 0


@pytest.mark.parametrize(("error", "usable"), [(1e-4, True), (0.2, False)])
def test_an_inaccurate_answer_is_rechecked(monkeypatch, tmp_path, capsys, error, usable):
    import cvxpy

    from et_fleet.cli import main

    solve = cvxpy.Problem.solve

    def inaccurately(problem, **options):
        solve(problem, **options)
        problem._status = cvxpy.OPTIMAL_INACCURATE
        (X,) = problem.variables()
        X.value = X.value * (1 + error)

    monkeypatch.setattr(cvxpy.Problem, "solve", inaccurately)
    scenario, output = tmp_path / "lmi.yaml", tmp_path / "fleet.yaml"
    text = (examples_dir() / "paper-1.yaml").read_text()
    scenario.write_text(text.replace("controller:\n", "controller:\n  solver: lmi\n"))
    output.write_text("old")
    code = main(["design", str(scenario), "-o", str(output)])
    if usable:
        assert code == 0
        shared = read_parameters(output)["leader"].shared
        assert riccati_residual(shared, np.array([[1.1394]]), 0.6971) <= 0
    else:
        assert (code, output.read_text()) == (2, "old")
        assert "recheck" in capsys.readouterr().err


def test_a_useless_theta_from_the_solver_gives_way_to_the_closed_form(monkeypatch):
    network = Network(example("paper-1").graph.M)
    monkeypatch.setattr("et_design.convex.solve_weights", lambda M: 10.0 ** np.arange(-19, 1))
    assert largest_alpha(network, best_theta(network)) > 0


def test_theta_maximises_alpha_on_the_directed_path():
    result = design(example("paper-1", controller={"theta": None, "alpha": None})).to_json()
    assert result["alpha"] * min(result["theta"]) == pytest.approx(0.0958, rel=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_sdp_in_blocks_equals_the_whole_sdp(seed):
    import cvxpy

    graph = random_graph(np.random.default_rng(seed), directed=True)
    data = {"plant": {"A": 0, "B": 1}, "graph": graph, "goal": {"tracking_error": 1}}
    network = Network(parse_scenario(data).graph.M)
    d = cvxpy.Variable(network.size)
    H = cvxpy.diag(d) @ network.M
    best = cvxpy.Problem(cvxpy.Maximize(cvxpy.lambda_min((H + H.T) / 2)), [d <= 1]).solve()
    assert largest_alpha(network, best_theta(network)) == pytest.approx(best, rel=2e-3)


def test_each_follower_keeps_its_own_constants():
    mu, nu, sigma = (np.linspace(0.05, top, 20).tolist() for top in (0.2, 3.0, 0.3))
    trigger = {**TRIGGER, "mu": mu, "nu": nu, "sigma": sigma}
    result = design(example("paper-1", controller={"trigger": trigger})).to_json()
    assert (result["mu"], result["nu"], result["sigma"]) == (mu, nu, sigma)
    assert result["rho"] == pytest.approx(0.45437 - 0.1, rel=1e-3)


def test_an_estimated_lambda_is_used_less_its_margin():
    result = design(example("paper-2", controller={"lambda_estimate": 0.07, "lambda_margin": 0.02}))
    assert -1e-6 < riccati_residual(result.fleet.shared, result.R, 0.05) <= 0
    assert result.delta is not None


@pytest.mark.parametrize(
    ("name", "controller", "complaint"),
    [
        ("paper-2", {"lambda_estimate": 0.1, "lambda_margin": 0.01}, "widen lambda_margin"),
        ("paper-1", {"alpha": 0.5}, "controller.alpha"),
        ("paper-1", {"theta": [100, *[1] * 19], "alpha": None}, "controller.theta"),
        ("demo", {"sensor_timeout": 0.001}, "sensor_timeout"),
    ],
)
def test_what_a_theorem_does_not_allow_is_refused(name, controller, complaint):
    with pytest.raises(InputError, match=f"{name}.yaml: .*{complaint}"):
        design(example(name, controller=controller))


def test_a_negative_rho_costs_the_papers_bound_and_not_ours():
    result = design(example("paper-1", controller={"trigger": {**TRIGGER, "mu": 2}}))
    assert result.rho < 0 < result.delta_certified
    assert (result.delta, result.min_gap_bound, result.pi) == (None, None, None)
    assert "rho is" in result.warnings[0]


def test_sigma_above_rho_is_a_warning_only_under_the_papers_own_scheme():
    assert design(example("demo")).warnings == ()
    assert "sigma" in design(example("paper-1")).warnings[0]
    assert design(example("paper-3")).warnings == ()


def test_the_gaps_of_a_single_integrator_match_the_formulas_worked_out():
    # Θ = α = Y = 1 and K = −1, so α₁ = 2, α₂ = 1, ρ = 2 − μ − ω = 1 and η = 1.
    trigger = {"mu": 0.5, "omega": 0.5, "nu": 2, "sigma": 4, "gamma": 0.02}
    data = {
        "plant": {"A": 0, "B": 1},
        "graph": {"followers": 1, "edges": "path", "pinned": [1]},
        "controller": {"period": 1e-3, "Q": 2, "R": 1, "theta": 1, "trigger": trigger},
        "simulation": {"duration": 10, "initial_states": [[1], [0]]},
    }
    result = design(parse_scenario(data))
    assert (result.rho, result.delta) == pytest.approx((1, 0.02))
    assert result.min_gap_bound == pytest.approx(0.1 / np.sqrt(1 + 2 / 4 + 0.02))
    assert result.pi == pytest.approx(np.sqrt(0.5))
    early, late = simulate(result).figures()["min_gap_by_half"]
    assert early >= result.min_gap_bound and (late is None or late >= result.pi)


@pytest.mark.parametrize("name", ["paper-1", "paper-2"])
def test_pi_does_not_depend_on_gamma_and_the_first_gap_does(name):
    scenario = example(name)
    lower = replace(scenario.controller.trigger, gamma=scenario.controller.trigger.gamma / 100)
    loose = design(scenario)
    tight = design(replace(scenario, controller=replace(scenario.controller, trigger=lower)))
    assert tight.pi == pytest.approx(loose.pi)
    assert 0 < tight.min_gap_bound < loose.min_gap_bound / 9 < loose.pi


def test_a_full_controller_does_not_load_cvxpy():
    code = (
        "import sys; from et_design.designer import design; "
        "from et_scenario import load_scenario; "
        "assert design(load_scenario(sys.argv[1])).delta_certified; "
        "assert 'cvxpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, str(examples_dir() / "demo.yaml")], check=True)


def test_theorem2_names_the_range_of_mu():
    controller = {"trigger": {"mu": 1.5}}
    assert "mu to between 0 and 1" in design(example("paper-2", controller=controller)).warnings[0]
    with pytest.raises(InputError, match=r"trigger\.mu must be at least 0 and less than 1"):
        design(example("paper-2", controller=controller, goal={"tracking_error": 0.05}))
