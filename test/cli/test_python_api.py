import control
import networkx as nx
import numpy as np
import pytest

import et_fleet
from support.scenarios import designed, small

A, B = np.array([[0, 1], [-9.8, 0]]), np.array([[0], [-1]])
CONTROLLER = {"law": "relay", "period": 0.01, "Q": np.eye(2), "R": 0.1}
SYSTEM = control.ss(A, B, np.eye(2), 0)


@pytest.mark.parametrize("plant", [(A, B), SYSTEM, {"A": A, "B": B}])
def test_plants_come_in_several_forms(plant):
    scenario = et_fleet.make_scenario(plant, nx.path_graph(2), pinned=[0], controller=CONTROLLER)
    assert (scenario.plant.A == A).all() and (scenario.plant.B == B).all()
    assert scenario.graph.M.tolist() == [[2, -1], [-1, 1]]


def test_an_edge_points_to_the_listener_and_the_leader_pins():
    graph = nx.DiGraph([("leader", "ada"), ("ada", (1, 2))])
    scenario = et_fleet.make_scenario(SYSTEM, graph, offsets={(1, 2): [0.1, 0]}, goal=1e-3)
    assert scenario.graph.neighbours == {"ada": ("leader",), "follower_1_2": ("ada",)}
    assert scenario.graph.offsets.tolist() == [[0, 0], [0.1, 0]]


@pytest.mark.parametrize(
    ("plant", "graph", "pinned", "cause"),
    [
        (SYSTEM.sample(0.1), nx.path_graph(2), [0], "continuous-time"),
        (control.tf(1, [1, 1]), nx.path_graph(2), [0], "control.ss"),
        (SYSTEM, nx.path_graph(2), [2], "2 is not one of the graph's followers"),
        (SYSTEM, nx.Graph([(0, 1, {"weight": 2})]), [0], "no edge weights"),
        (SYSTEM, nx.DiGraph([(1, 0)]), [0], "follower_1"),
        (SYSTEM, np.eye(2), [0], "NetworkX"),
    ],
)
def test_wrong_input_is_named(plant, graph, pinned, cause):
    with pytest.raises(et_fleet.InputError, match=cause):
        et_fleet.make_scenario(plant, graph, pinned=pinned, goal=1e-3)


def test_a_variant_runs_as_if_it_had_been_designed_so():
    design = designed(small())
    varied = et_fleet.vary(design, gamma=0.1, drift=0.01, loss=0.2, seed=5, initial_states=None)
    controller = {"drift": 0.01, "trigger": {"gamma": 0.1}}
    direct = designed(small(controller=controller, world={"loss": 0.2}, simulation={"seed": 5}))
    assert et_fleet.simulate(varied).figures() == et_fleet.simulate(direct).figures()
    assert varied.delta_certified is None
    assert et_fleet.vary(design, seed=5).delta_certified == design.delta_certified > 0


@pytest.mark.parametrize("changes", [{"R": 2}, {"gamma": -1}, {"interval": 0.1}, {"drift": None}])
def test_a_variant_that_makes_no_sense_is_refused(changes):
    with pytest.raises(et_fleet.InputError, match=next(iter(changes))):
        et_fleet.vary(designed(small()), **changes)


def test_events_and_a_lone_pinned_robot_are_given_as_nodes():
    world = {"events": [{"at": 1, "stop": 0}, {"at": 2, "link_down": [1, 2]}]}
    scenario = et_fleet.make_scenario(SYSTEM, nx.path_graph(3), pinned=0, goal=1, world=world)
    stop, link = scenario.world.events
    assert (stop.robot, link.robots) == ("follower_0", ("follower_1", "follower_2"))


def test_a_skipped_stage_is_named():
    with pytest.raises(et_fleet.InputError, match="load_scenario"):
        et_fleet.design("fleet.yaml")
    with pytest.raises(et_fleet.InputError, match="takes a Design"):
        et_fleet.simulate(designed(small()).scenario)
