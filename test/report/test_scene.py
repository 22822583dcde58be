"""The geometry that the animation and the markers share."""

import numpy as np
import pytest
from report_fleets import any_plant, pendulums, rovers

from et_report.markers import layout
from et_report.markers.scene import scene_for
from et_scenario import parse_scenario


@pytest.mark.parametrize(("stiffness", "height"), [(-9.8, -1), (9.8, 1)])
def test_a_pendulum_hangs_or_stands_as_its_model_says(stiffness, height):
    scene = scene_for(parse_scenario(pendulums(1, plant={"A": [[0, 1], [stiffness, 0]]})))
    pose = scene.pose(np.array([[0.0, 5], [np.pi / 2, 5]]))
    arms = (pose.bodies - pose.anchors) / scene.length
    assert arms == pytest.approx(np.array([[0, height], [1, 0]]))
    assert (pose.targets - pose.anchors)[1] / scene.length == pytest.approx([0, height])


def test_mobile_robots_stand_where_their_x_and_y_say():
    sensor = {"type": "odometry", "fields": ["y", "x", "vy", "vx"]}
    scene = scene_for(parse_scenario(rovers(robot={"sensor": sensor})))
    pose = scene.pose(np.arange(12.0).reshape(3, 4))
    assert pose.bodies.tolist() == [[1, 0], [5, 4], [9, 8]]
    assert pose.targets.tolist() == [[1, 0], [2, -1], [0, -1]]


def test_a_dial_shows_an_error_in_any_state_however_large_the_states():
    start = [[0] * 5, [1, 0, 0, 0, 0], [0] * 5, [0] * 5]
    scene = scene_for(parse_scenario(any_plant(5, simulation={"initial_states": start})))
    states = np.full((4, 5), 1e6)
    states[1:, 4] += [0, 0.1, 50]
    pose = scene.pose(states)
    distances = np.linalg.norm(pose.bodies - pose.targets, axis=1) / scene.reach
    assert distances == pytest.approx([0, 0, 2 / 3, 1])


@pytest.mark.parametrize("followers", [1, 7, 20, 200])
@pytest.mark.parametrize("edges", ["path", "ring"])
def test_robots_never_overlap(followers, edges):
    graph = {"edges": edges if followers > 2 else "path", "directed": False}
    places = scene_for(parse_scenario(any_plant(1, followers, graph=graph))).places
    distances = np.linalg.norm(places[:, None] - places, axis=2) + np.eye(len(places))
    assert distances.min() >= 1


def test_links_go_round_other_robots():
    scene = scene_for(parse_scenario(pendulums(20, graph={"pinned": [1, 8, 12, 15]})))
    paths = layout.curves(scene.places[scene.links], scene.bends, 200)
    for link, path in zip(scene.links, paths, strict=True):
        others = np.delete(scene.places, link, axis=0)
        assert np.linalg.norm(path[:, None] - others, axis=2).min() > 0.12


def test_the_part_drawn_of_a_large_fleet_is_connected_to_the_leader():
    graph = {"directed": False, "pinned": [90]}
    scene = scene_for(parse_scenario(any_plant(1, 100, graph=graph)), most=5)
    assert scene.names == ["leader", *(f"follower_{number}" for number in range(87, 91))]
    assert [0, 4] in scene.links.tolist()
    assert set(scene.links[:, 1]) == {1, 2, 3, 4}
