"""`robot.model`, `robot.each` and the keys that may be left out."""

from types import SimpleNamespace

import numpy as np
import pytest

from et_core.errors import InputError
from et_core.geodesy import east_north_up, fix_at
from et_core.sensors import BadSample, make_reader
from et_scenario import dump_scenario, load_scenario, parse_scenario, scenario_mapping
from et_scenario.robot_models import built_in_models
from support.robots import CAR, fleet
from support.scenarios import changed, example, written

MODELS = [
    "f1tenth",
    "jackal",
    "mavros_copter",
    "turtlebot3_burger",
    "turtlebot3_waffle",
    "turtlebot4",
]


def three_lines(**sections):
    return example("three-lines", **sections)


def test_three_lines_stand_for_a_whole_convoy():
    scenario = parse_scenario(three_lines())
    graph, bo = scenario.graph, scenario.interfaces["bo"]
    assert (graph.frame, graph.pinned, graph.edges) == ("trail", ("ada",), (("ada", "bo"),))
    assert graph.offsets.tolist() == [[-0.9, 0], [-1.8, 0]]
    assert (scenario.controller.law, scenario.simulation.dynamics) == ("relay", "mobile")
    assert bo.drive.origin == pytest.approx([-1.9, 0, 0]) and bo.drive.starts_at_origin
    assert (bo.sensor_topic("bo"), bo.command_topic("bo")) == ("bo/odom", "bo/cmd_vel")


@pytest.mark.parametrize(
    "mapping",
    [
        *(example(name) for name in ("mixed", "copters")),
        *(three_lines(robot={"model": name, "datum": [47, 9, 400]}) for name in MODELS),
        three_lines(robot={"each": {"leader": {"model": "f1tenth"}, 2: {"model": "jackal"}}}),
        example("mixed", robot={"each": {"ada": {"diagnostics": {"mode": "off"}}}}),
    ],
)
def test_a_scenario_that_is_written_back_keeps_its_meaning(mapping):
    scenario = parse_scenario(mapping)
    again = parse_scenario(scenario_mapping(scenario))
    assert dump_scenario(again) == dump_scenario(scenario)
    assert vars(again.world) == vars(scenario.world)
    for name in scenario.names:
        assert repr(again.interfaces[name]) == repr(scenario.interfaces[name])


def test_each_model_names_its_source():
    assert list(built_in_models()) == MODELS
    assert all("github.com/" in path.read_text() for path in built_in_models().values())


def test_keys_in_the_scenario_win_and_the_leader_is_slowed_to_match():
    robot = {"drive": {"max_speed": 0.1}, "sensor": {"type": "pose"}}
    scenario = parse_scenario(three_lines(robot=robot, world={"loss": 0}))
    ada = scenario.interfaces["ada"]
    assert (ada.drive.max_speed, ada.drive.max_turn_rate, scenario.world.loss) == (0.1, 2.84, 0)
    assert ada.sensor_topic("ada") == "ada/pose" and ada.drive.origin is None
    assert scenario.world.leader_max_speed == scenario.filled["world.leader_max_speed"] == 0.07
    assert "world.loss" not in scenario.filled


def test_a_robots_own_model_replaces_the_common_one():
    scenario = parse_scenario(three_lines(robot={"each": {"bo": {"model": "F1tenth"}}}))
    bo = scenario.interfaces["bo"]
    assert (bo.drive.type, bo.drive.max_turn_rate, bo.command.topic) == ("ackermann", None, "drive")
    assert (scenario.controller.period, scenario.world.leader_max_speed) == (0.05, 0.15)


def test_a_users_own_model_is_found_beside_the_scenario_and_blamed_by_line(tmp_path):
    model = tmp_path / "rover.yaml"
    model.write_text("robot:\n  drive:\n    type: Holonomic\n    max_speed: 1\n")
    path = written(three_lines(robot={"model": "rover.yaml"}), tmp_path)
    assert load_scenario(path).interfaces["bo"].drive.max_speed == 1
    model.write_text(model.read_text() + "    wheelbase: 1\n")
    with pytest.raises(
        InputError, match=r"rover.yaml:5: robot.drive.wheelbase: .* has no wheelbase"
    ):
        load_scenario(path)


def own(**drive):
    return {"robot": {"each": {"bo": {"drive": drive}}}}


@pytest.mark.parametrize(
    ("name", "sections", "words"),
    [
        ("three-lines", {"robot": {"model": "turtlebot3"}}, "nearest is 'turtlebot3_"),
        ("three-lines", {"robot": {"model": "burger"}}, "nearest is 'turtlebot3_burger'"),
        ("three-lines", {"robot": {"model": "my/bot.yaml"}}, "robot.model: there is no file"),
        ("three-lines", {"robot": {"model": "mavros_copter"}}, "datum is missing"),
        ("three-lines", {"robot": {"drive": {"wheelbase": 1}}}, "differential has no wheelbase"),
        ("three-lines", {"robot": {"drive": {"max_speed": 0}}}, "max_speed: must be above 0"),
        ("three-lines", own(max_sped=1), "each.bo.drive.max_sped: unknown key; .* 'max_speed'"),
        ("three-lines", own(max_acceleration=-1), "bo.drive.max_acceleration: must be above 0"),
        ("three-lines", own(type="holonomic", lookahead=1), "holonomic has no lookahead"),
        ("three-lines", own(type="ackermann"), "each.bo: drive.wheelbase is missing"),
        ("three-lines", own(**CAR | {"max_steering_angle": 25}), "angle must .* in radians"),
        ("three-lines", own(type="multicopter"), "bo flies and ada does not"),
        ("three-lines", {"world": {"leader_max_speed": 0.3}}, "leader's own drive.max_speed"),
        ("three-lines", {"graph": {"offsets": {1: [1, 0]}}}, "graph.column: graph.offsets"),
        ("three-lines", {"graph": {"column": None}}, "graph.pinned: is missing"),
        ("three-lines", {"robot": None}, "plant: is missing; add it, or give robot.model"),
        ("three-lines", {"robot": {"origins": "here"}}, "origins: must be one of places"),
        (
            "three-lines",
            {"robot": {"command": {"type": "ackermann_drive_stamped"}}},
            "steers a car",
        ),
        ("mixed", own(max_speed=0.3), "leader_max_speed: bo could never catch up"),
        ("mixed", {"world": {"leader_max_speed": None}}, "needs world.leader_max_speed too"),
        ("mixed", {"controller": {"law": "theorem1"}}, "same model.* holonomic on bo.* relay"),
        (
            "mixed",
            {"robot": {"each": {1: {"sensor": {"fields": ["y", "x"]}}}}},
            "differ in sensor.f",
        ),
        ("copters", {"robot": {"datum": [147, 9, 0]}}, "datum must be a latitude"),
        ("copters", {"robot": {"command": {"frame": "base_link"}}}, "set command.frame to map"),
        ("copters", {"robot": {"origins": "places"}}, "`places` needs a sensor that gives"),
    ],
)
def test_a_mistake_is_named(name, sections, words):
    with pytest.raises(InputError, match=words):
        parse_scenario(example(name, **sections))


def test_gnss_cannot_steer_a_base_that_needs_a_heading():
    mapping = changed(three_lines(), robot={"sensor": {"type": "nav_sat_fix"}, "datum": [0, 0, 0]})
    with pytest.raises(InputError, match=r"gives no heading.*robot_localization"):
        parse_scenario(mapping)


def test_a_fix_is_read_as_east_north_and_up_and_no_fix_is_a_bad_sample():
    reader = make_reader(parse_scenario(example("copters")).interfaces["ada"], 3)

    def fix(latitude=47.001, status=0, altitude=410.0):
        status = SimpleNamespace(status=status)
        return SimpleNamespace(latitude=latitude, longitude=9.001, altitude=altitude, status=status)

    # At 47 degrees, 400 m up, a thousandth of a degree is 76.06 m east and 111.18 m north.
    assert reader.read(fix()) == pytest.approx([76.06, 111.18, 10], abs=0.01)
    for bad in (fix(status=-1), fix(latitude=np.nan), fix(latitude=470.0), fix(altitude=np.inf)):
        with pytest.raises(BadSample):
            reader.read(bad)


@pytest.mark.parametrize("datum", [(47, 9, 400), (-89.9, 179.999, -20), (0, 0, 0)])
def test_a_simulated_fix_reads_back_exactly(datum):
    point, datum = np.array([1500.0, -800, 120]), np.array(datum, float)
    assert east_north_up(fix_at(point, datum), datum) == pytest.approx(point, abs=1e-6)


def test_design_prints_what_the_models_filled_in_and_the_tightest_turn(tmp_path, capsys):
    from et_fleet.cli import main

    mapping = fleet("three-lines", robot={"each": {"bo": {"model": "f1tenth"}}})
    assert not main(["design", str(written(mapping, tmp_path))])
    printed = capsys.readouterr().out
    assert "robot.each.bo.drive: {type: ackermann" in printed and "max_speed: 0.22" in printed
    assert "1.44 m: if the leader turns more tightly, bo cannot follow" in printed
