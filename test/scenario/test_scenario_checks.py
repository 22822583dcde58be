"""What a scenario means, and which scenarios make no sense."""

import sys

import numpy as np
import pytest
from scipy.linalg import block_diag

from et_scenario.model import LinkSwitch, RobotSwitch
from support.scenario_samples import FULL, MOBILE, bits, loaded, parsed, refusal

TRIGGER = {"mu": 0.1, "nu": 1, "sigma": 0.5, "gamma": 1e-5}
ODOMETRY = {"type": "odometry", "fields": ["x", "vx"]}


def named(name):
    return {"graph": {"followers": ["ada", "bo", "cy", name], "pinned": [1, 4]}}


def event(**keys):
    return {"world": {"events": [{"at": 1, **keys}]}}


REFUSED = [
    ({"graph": {"pinned": ["cy"]}}, "no pinned follower reaches ada, bo, so"),
    ({"graph": {"followers": 30, "edges": [], "pinned": 1}}, "follower_9 and 21 more"),
    ({"graph": {"edges": [[1, 2], [2, 3], [2, "bo"]]}}, "(entry 3): bo cannot hear itself"),
    ({"graph": {"edges": [["ada", "bob"]]}}, "no robot is called 'bob'; the nearest is 'bo'"),
    ({"graph": {"edges": [["leader", "ada"]]}}, "go in graph.pinned"),
    ({"graph": {"edges": [[1, 2, 3]]}}, "must be two robots"),
    ({"graph": {"edges": "rign"}}, "the nearest is 'ring'"),
    ({"graph": {"pinned": [0]}}, "count from 1"),
    ({"graph": {"pinned": [4]}}, "from 1 to 3"),
    ({"graph": {"pinned": [-1]}}, "from 1 to 3"),
    ({"graph": {"pinned": [1.5]}}, "from 1 to 3"),
    ({"graph": {"pinned": [True]}}, "no robot true"),
    ({"graph": {"pinned": []}}, "graph.pinned: must not be empty"),
    ({"graph": {"followers": 0}}, "at least 1"),
    ({"graph": {"followers": 2.5}}, "a whole number or a list"),
    ({"controller": {"law": "theorem2"}}, "one way: ada → bo, bo → cy"),
    (named("<b>x</b>"), "'<b>x</b>' is not a ROS name"),
    (named("my robot"), "'my robot' is not a ROS name"),
    (named("2fast"), "not a ROS name"),
    (named("zoë"), "not a ROS name"),
    (named("leader"), "'leader' is taken"),
    (named("plant"), "'plant' is taken"),
    (named("bo"), "two followers are called 'bo'"),
    ({"plant": {"A": [[1, 0], [0, -1]], "B": [0, 1]}}, "the mode at +1 cannot be stabilised"),
    ({"plant": {"A": [[0, 1], [0, 0]], "B": [1, 0]}}, "the mode at 0 cannot"),
    ({"plant": {"A": "[0 2 0; -2 0 0; 0 0 1]", "B": [0, 0, 1]}}, "the mode at 0 ± 2j cannot"),
    ({"plant": {"B": [0, 0]}}, "plant.B: is zero"),
    ({"plant": {"B": [[0, 1]]}}, "needs 2 × p numbers for 2 states, but has 1 × 2"),
    ({"plant": {"B": np.array([0, 1j])}}, "real numbers"),
    ({"plant": {"B": np.array([False, True])}}, "real numbers"),
    ({"plant": {"B": np.array([np.nan, 1])}}, "finite"),
    ({"plant": {"angles": [2]}}, "from 0 to 1"),
    ({"controller": {"Q": 0}}, "controller.Q: must be positive definite"),
    ({"controller": {"Q": [[1, 2], [2, 1]]}}, "smallest eigenvalue is -1"),
    ({"controller": {"Q": [[1, 1], [1, 1]]}}, "controller.Q: must be positive definite"),
    ({"controller": {"Q": [[1, 0.1], [0, 1]]}}, "must be symmetric, but row 1, column 2"),
    ({"controller": {"Q": [1, 2]}}, "needs 2 × 2 numbers"),
    ({"controller": {"R": -1}}, "controller.R: must be positive definite"),
    ({"controller": {"theta": [1, 2]}}, "needs 3 numbers for 3 followers"),
    ({"controller": {"trigger": {"sigma": [1, 0, 1]}}}, "trigger.sigma: must be above 0"),
    ({"controller": {"mu": 1}}, "controller.trigger.mu"),
    ({"controller": {"period": True}}, "must be a number, not true"),
    ({"controller": {"law": "Theorem 1"}}, "the nearest is 'theorem1'"),
    ({"controller": {"law": "relay", "feedback": "model"}}, "set feedback to sensor"),
    ({"controller": {"predictor": "pendulm"}}, "the nearest is 'pendulum'"),
    ({"controller": {"heartbeat": 0, "leader_timeout": 3}}, "needs a heartbeat"),
    ({"controller": {"period": 0.1, "sensor_timeout": 0.1}}, "longer than the period"),
    ({"goal": None}, "needs period, Q, R, trigger.mu, trigger.nu, trigger.sigma, trigger.omega,"),
    ({"goal": None, "controller": {**FULL, "law": "theorem1", "trigger": TRIGGER}}, "s trigger.om"),
    ({"goal": None, "controller": {"law": "relay", "Q": 1}}, "relay still needs period, R."),
    ({"graph": {"offsets": {"bo": [0, 0.5]}}}, "cannot hold bo at this offset"),
    ({"graph": {"offsets": {2: [1, 0.5]}}}, "state 0 (counted from 0) would move away at 0.5"),
    ({"graph": {"offsets": {"bo": [1]}}}, "graph.offsets.bo: needs 2 numbers"),
    ({"graph": {"offsets": {"bo": [1, 0], 2: [1, 0]}}}, "second entry for bo"),
    ({"graph": {"offsets": {"leader": [1, 0]}}}, "a follower belongs here"),
    ({"plant": {"B": [1, 1]}, "simulation": {"dynamics": "pendulum"}}, "dynamics: the pendulum"),
    ({"plant": {"B": [1, 1]}, "controller": {"predictor": "pendulum"}}, "predictor: the pendulum"),
    ({"simulation": {"initial_states": [[0, 0]] * 3}}, "4 robots (the leader included)"),
    ({"simulation": {"leader_input": [[0, 1, 2]]}}, "[time, u0]"),
    ({"simulation": {"leader_input": [[1, 0], [1, 2]]}}, "times must increase"),
    ({"simulation": {"seed": -1}}, "at least 0"),
    ({"simulation": {"duration": 1e20}}, "at most"),
    ({"simulation": {"dynamics": "mobile"}}, "robot.sensor.type: must be odometry"),
    ({"simulation": {"dynamics": "mobile"}, "robot": {"sensor": ODOMETRY}}, "must be twist"),
    ({"robot": {"sensor": {"type": "joint_state"}}}, "sensor.fields needs 2"),
    ({"robot": {"sensor": {"topic": "a b"}}}, "not a ROS topic name"),
    ({"robot": {"lockstep": True}}, "robot.lockstep: unknown key"),
    ({"robot": {"origins": {"ada": [1, 2]}}}, "robot.origins.ada: needs 3 numbers"),
    ({"world": {"loss": 10}}, "at most 1"),
    (event(), "exactly one of"),
    (event(stop=1, restart=1), "exactly one of"),
    (event(push=1), "push and change go together"),
    (event(push=1, change=[1]), "change: needs 2 numbers"),
    (event(link_down=[1, 3]), "no link between ada and cy"),
    (event(stop="di"), "no robot is called 'di'"),
    (event(stop=1, at=-1), "at least 0"),
]


@pytest.mark.parametrize(("changes", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_refused(changes, words):
    assert words in refusal(parsed, **changes)


def test_separate_groups_with_a_pinned_follower_each_are_accepted():
    graph = parsed(graph={"followers": 4, "edges": [[1, 2], [3, 4]], "pinned": [1, 3]}).graph
    assert graph.M.tolist() == [[1, 0, 0, 0], [-1, 1, 0, 0], [0, 0, 1, 0], [0, 0, -1, 1]]


@pytest.mark.parametrize(
    ("count", "edges", "directed", "expected"),
    [
        (3, "path", None, "12 23"),
        (3, "ring", None, "12 23 31"),
        (3, "path", False, "12 21 23 32"),
        (2, "ring", False, "12 21"),
        (1, "ring", None, ""),
        (1, None, None, ""),
        (2, [[1, 2], [1, 2]], None, "12"),
        (2, [[2, 1]], False, "21 12"),
    ],
)
def test_edges(count, edges, directed, expected):
    keys = {"followers": count, "edges": edges, "directed": directed, "pinned": [1]}
    assert [a[-1] + b[-1] for a, b in parsed(graph=keys).graph.edges] == expected.split()


def test_theorem2_takes_edges_that_are_listed_both_ways():
    edges = [[1, 2], [2, 1], [2, 3], [3, 2]]
    assert parsed(graph={"edges": edges}, controller={"law": "theorem2"}).graph.undirected


def test_a_weight_that_is_asymmetric_by_rounding_is_made_symmetric():
    Q = parsed(controller={"Q": [[1, 0.5 + 1e-12], [0.5, 1]]}).controller.Q
    assert Q[0, 1] == Q[1, 0] == pytest.approx(0.5)


def test_weights_may_be_in_very_different_units():
    assert parsed(controller={"Q": np.diag([1e12, 1e-12])}).controller.Q[1, 1] == 1e-12


@pytest.mark.parametrize("law", ["theorem2", "periodic", "relay"])
def test_the_law_alone_can_be_changed(law):
    controller = {**FULL, "law": law, "trigger": TRIGGER, "theta": np.eye(3), "interval": 1}
    assert parsed(goal=None, graph={"directed": False}, controller=controller).controller.law == law


@pytest.mark.parametrize("seed", range(24))
def test_stabilisability_is_judged_alike_in_any_coordinates_and_units(seed):
    random = np.random.default_rng(seed)
    size, rate = seed % 3 + 1, 10.0 ** random.integers(-3, 4)
    rotation = np.linalg.qr(random.normal(size=(3 + size,) * 2))[0]
    T = rotation * 10.0 ** random.integers(-2, 3, (3 + size, 1))
    reached = np.eye(3, k=1) if seed % 2 else random.normal(size=(3, 3))
    B = T[:, 2] * 10.0 ** random.integers(-6, 7)

    def hiding(mode):
        A = block_diag(reached, mode * np.eye(size) + np.eye(size, k=1))
        A[:3, 3:] = 1
        return {"A": rate * T @ A @ np.linalg.inv(T), "B": B}

    assert parsed(plant=hiding(-0.5)).plant.B.shape == (3 + size, 1)
    assert "cannot be stabilised" in refusal(parsed, plant=hiding(0))
    assert f"mode at +{2 * rate:g} cannot" in refusal(parsed, plant=hiding(2))


def test_drawn_states_follow_the_seed_and_the_offsets():
    def drawn(seed):
        graph = {"followers": 200, "edges": "path", "pinned": 1, "offsets": {7: [5, 0]}}
        return parsed(graph=graph, simulation={"seed": seed}).simulation.initial_states

    about = drawn(1) - np.eye(201, 1, k=-7) * [5, 0]
    assert -0.15 <= about.min() < -0.14 and 0.14 < about.max() <= 0.15
    assert np.array_equal(drawn(1), drawn(1))
    assert not np.array_equal(drawn(1), drawn(2))


def test_a_pendulum_reads_its_hinge_unless_told_otherwise():
    def sensor(**keys):
        scenario = parsed(simulation={"dynamics": "pendulum"}, robot={"sensor": keys})
        return scenario.interfaces["bo"].sensor.type, scenario.interfaces["bo"].sensor.fields

    assert sensor() == ("joint_state", ("hinge/position", "hinge/velocity"))
    assert sensor(fields=["j/position", "j/velocity"])[1] == ("j/position", "j/velocity")
    assert sensor(type="state") == ("state", ())


def test_reading_imports_no_users_code(tmp_path, monkeypatch):
    (tmp_path / "my_own_model.py").write_text("def f(x, u):\n    return x\n")
    monkeypatch.syspath_prepend(tmp_path)
    name = "my_own_model:f"
    scenario = parsed(controller={"predictor": name}, simulation={"dynamics": name})
    assert scenario.controller.predictor == scenario.simulation.dynamics == name
    assert "my_own_model" not in sys.modules


def test_events_origins_and_wiring(tmp_path):
    scenario = loaded(tmp_path, MOBILE)
    push, *switches = scenario.world.events
    assert (push.at, push.robot, push.change.tolist()) == (5, "no", [0.2, 0])
    assert switches == [
        LinkSwitch(6, ("ada", "null"), up=False),
        LinkSwitch(8, ("ada", "leader"), up=True),
        RobotSwitch(9, "leader", running=False),
        RobotSwitch(12, "leader", running=True),
    ]
    origins = [scenario.interfaces[name].drive.origin.tolist() for name in scenario.names]
    assert origins == [[0, 0, 1], [9, 9, 0], [1, 2, 3], [9, 9, 0]]
    wiring = scenario.interfaces["ada"]
    assert (wiring.diagnostics.mode, wiring.command.frame) == ("off", "1e3")
    assert wiring.parameter_services is True


def test_numpy_values_and_tuples_mean_what_lists_do():
    A = np.array([[0, 1], [-9.8, 0]])
    scenario = parsed(
        plant={"A": A, "B": (np.int8(0), np.float32(-1)), "angles": np.array([0])},
        graph={
            "followers": np.array(["ada", "bo", "cy"]),
            "edges": np.array([[1, 2], [2, 3]]),
            "directed": np.True_,
            "pinned": range(1, 2),
            "offsets": {np.int64(2): np.array([[1], [0]])},
        },
        goal={"tracking_error": np.array(0.001)},
        controller={"Q": [np.array([1, 0]), (0, 1)]},
        simulation={"seed": np.uint8(3)},
    )
    A[0, 0] = 99
    assert not scenario.plant.A.flags.writeable
    assert bits(scenario) == bits(
        parsed(
            plant={"angles": [0]},
            graph={"offsets": {"bo": [1, 0]}},
            controller={"Q": 1},
            simulation={"seed": 3},
        )
    )
