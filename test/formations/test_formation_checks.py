"""What a design refuses in a formation, and what it warns of."""

import networkx as nx
import numpy as np
import pytest

from et_core.errors import InputError
from et_fleet import check, make_scenario, write_parameters
from et_scenario import dump_scenario, load_scenario, parse_scenario
from et_scenario.parameter_file import read_parameters
from support.formations import accelerated, blocked, convoy, straight, tuned, wedge
from support.scenarios import changed, designed

PAIR = convoy(2, simulation=straight(0.3, 8))
UNLIMITED = {
    "graph": {"frame": "fleet"},
    "goal": {"min_separation": None},
    "controller": {"max_speed": None, "max_turn_rate": None},
}


def warnings(fleet, **sections):
    return "\n".join(designed(tuned(changed(fleet, **sections))).warnings)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"graph": {"shapes": {"swapped": {1: [-1.8, 0], 2: [-0.9, 0]}}}},
            "follower_1 and follower_2 would be 0 apart on the way between default and swapped",
        ),
        ({"goal": {"min_separation": 1}}, "leader and follower_1 would be 0.9 apart"),
        ({"controller": {"max_speed": 0.2}}, "max_speed: at 0.2, follower_1 cannot hold its place"),
        (
            {
                "controller": {"max_turn_rate": 0.1},
                "simulation": {"duration": 15, "leader_input": [[0, 0.3, 0.5]]},
            },
            "max_turn_rate: at 0.1, follower_1 cannot hold its place",
        ),
        ({"world": {"events": [{"at": 1, "shape": "wedge"}]}}, "give graph.shapes"),
        ({"graph": {"shapes": {"default": {}}}}, "is the name of graph.offsets"),
        ({"graph": {"shapes": {"line": {"nobody": [0, 1]}}}}, "graph.shapes.line.nobody"),
        ({"graph": {"frame": "road"}}, "graph.frame"),
    ],
)
def test_a_formation_that_cannot_be_held_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        warnings(PAIR, **change)


def test_close_places_that_do_not_hear_each_other_are_named():
    abreast = {"offsets": {1: [-1, 0.3], 2: [-1, -0.3]}, "edges": [], "pinned": [1, 2]}
    assert "follower_1 and follower_2. Add graph.edges" in warnings(PAIR, graph=abreast)
    assert "graph.edges" not in warnings(PAIR, graph=abreast | {"edges": [[1, 2]]})


def test_a_missing_separation_or_speed_limit_is_warned_of():
    free = changed(PAIR, **UNLIMITED)
    assert "give goal.min_separation" in warnings(free, world=blocked(1, 1, 3))
    far = {"initial_states": [[0, 0, 0, 0], [-0.9, 0, 0, 0], [-9.8, 0, 0, 0]]}
    assert "follower_2 starts 8 from its place" in warnings(accelerated(free), simulation=far)
    said = warnings(free, controller={"max_input": 0.22})
    assert "max_input is for each axis" in said and "0.311" in said
    assert "give goal" not in (said := warnings(PAIR)) and "give controller" not in said


def test_no_bound_is_claimed_for_a_formation():
    design = designed(tuned(PAIR))
    assert design.delta_certified is design.max_error_certified is None
    assert not design.certificate_applies


@pytest.mark.slow
def test_a_check_judges_the_separation():
    deaf = {"edges": [], "pinned": [1, 2]}
    held = changed(PAIR, world=blocked(1, 1, 6), simulation={"duration": 9})
    assert check(designed(tuned(held)), 5).passed
    verdict = check(designed(tuned(changed(held, graph=deaf))), 5)
    assert verdict.failures == 5 and verdict.min_separation < 0.1
    assert "follower_1 and follower_2 were" in verdict.ranked[0].misses[0]


def test_its_scenario_and_its_parameters_are_stored_whole(tmp_path):
    events = [{"at": 1, "shape": "column"}, {"at": 2, "block": "left_1"}]
    design = designed(tuned(wedge(world={"events": events}, simulation=straight(0.3, 4))))
    (tmp_path / "wedge.yaml").write_text(text := dump_scenario(design.scenario))
    assert dump_scenario(again := load_scenario(tmp_path / "wedge.yaml")) == text
    assert again.world.events == design.scenario.world.events and again.graph.frame == "leader"
    write_parameters(design, tmp_path / "params.yaml")
    node = read_parameters(tmp_path / "params.yaml")["right_3"]
    assert node.shared.formation == design.fleet.shared.formation
    assert node.robot.offsets_by_shape(node.shared).tolist() == [[[-0.8 * 3, -1.5], [-0.8 * 6, 0]]]


def test_the_python_api_takes_a_frame_and_shapes():
    plant, graph = (np.zeros((2, 2)), np.eye(2)), nx.path_graph(2, nx.DiGraph)
    shapes, goal = {"wide": {1: [-2, 1]}}, {"max_error": 0.1}
    scenario = make_scenario(plant, graph, pinned=[0], frame="trail", shapes=shapes, goal=goal)
    assert scenario.graph.frame == "trail"
    assert scenario.graph.shapes["wide"].tolist() == [[0, 0], [-2, 1]]


def test_a_frame_that_turns_needs_a_plane():
    line = {"plant": {"A": 0, "B": 1}, "goal": {"max_error": 0.1}}
    with pytest.raises(InputError, match="turns in the plane"):
        parse_scenario(line | {"graph": {"followers": 1, "pinned": [1], "frame": "leader"}})


def test_so_are_those_that_a_hairpin_of_the_trail_brings_together():
    turn = [[0, 0.3, 0], [1, 0.3, 0], [1.1, 0.3, 1], [4.1, 0.3, 1], [4.2, 0.3, 0]]
    said = warnings(convoy(3, simulation={"duration": 14, "leader_input": turn}))
    assert "follower_1 and follower_3. Add graph.edges" in said
    assert "graph.edges" not in warnings(convoy(3, simulation=straight(0.3, 14)))


def test_too_large_a_formation_is_refused_at_once():
    with pytest.raises(InputError, match=r"graph\.frame.*at most 500 followers"):
        parse_scenario(convoy(501))
