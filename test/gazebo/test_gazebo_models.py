"""A world is built from the template that each robot's own kind of base names."""

from contextlib import nullcontext
from xml.etree import ElementTree

import numpy as np
import pytest
from gazebo_support import SLED

from et_bringup.gazebo_files import left_out
from et_core.bases import BASES
from et_core.errors import InputError
from et_scenario import parse_scenario
from et_sim.gazebo.wiring import bridge_config, for_gazebo
from et_sim.gazebo.world import world_sdf
from support.robots import fleet
from support.scenarios import changed, designed, example


def with_kinds(**kinds):
    """The mixed example, in which the robots named have other kinds of base."""
    each = {name: {"drive": {"type": kind}} for name, kind in kinds.items()}
    return parse_scenario(example("mixed", robot={"each": each}))


def world_of(scenario):
    return ElementTree.fromstring(world_sdf(scenario, 0.05)).find("world")


def systems(scenario):
    models = world_of(scenario).findall("model[plugin]")
    return {one.get("name"): one.findall("plugin")[-1].get("name") for one in models}


def test_each_robot_has_the_model_of_its_own_kind(sled):
    sled.write_text(SLED)
    found = systems(with_kinds(ada="sled"))
    assert {name: system.rpartition(":")[2] for name, system in found.items()} == {
        "leader": "DiffDrive",
        "ada": "VelocityControl",
        "bo": "MecanumDrive",
        "cy": "AckermannSteering",
    }


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        (None, r"there is no .*sled\.jinja"),
        (SLED + "{% if %}", "wrong in line 8"),
        (SLED + "{{ drive.length }}", "has no attribute 'length'"),
        (SLED + "<joint>", "valid XML"),
        (f"<model>{SLED}</model>", "no <sdf> or <model> around them"),
        ('<link name="base_link"/>', "no contact sensor"),
        (SLED.encode("utf-16"), "can't decode"),
    ],
    ids=["missing", "syntax", "name", "xml", "wrapped", "no sensor", "utf-16"],
)
def test_a_bad_template_is_refused_before_the_design(sled, template, cause):
    if template:
        sled.write_bytes(template if isinstance(template, bytes) else template.encode())
    with pytest.raises(InputError, match=f"the kind of base sled, .*{cause}"):
        for_gazebo(with_kinds(ada="sled"))


def test_a_kind_with_no_template_is_refused(sled):
    BASES["sled"].gazebo_template = None
    with pytest.raises(InputError, match="sled has no model in Gazebo"):
        for_gazebo(with_kinds(ada="sled"))


def test_multicopters_start_in_the_air_round_their_datum_in_the_wind():
    scenario = parse_scenario(example("copters", world={"wind": [4, -3]}))
    world = world_of(scenario)
    poses = [model.findtext("pose").split() for model in world.findall("model")]
    assert np.array(poses, float)[:, :3] == pytest.approx(scenario.simulation.initial_states)
    assert world.findtext("wind/linear_velocity") == "4.0 -3.0 0"
    assert world.findtext("spherical_coordinates/latitude_deg") == "47.0"
    bridged = {each["ros_topic_name"]: each["gz_type_name"] for each in bridge_config(scenario)}
    assert (bridged["ada/fix"], bridged["ada/cmd_vel"]) == ("gz.msgs.NavSat", "gz.msgs.Twist")
    assert left_out(scenario) == [
        "the leader's random driver is left out: drive the leader on leader/cmd_vel",
        "the world's faults are left out: sensor_noise, delay, actuator_lag",
    ]


@pytest.mark.parametrize(
    ("example_name", "last", "refused"),
    [
        ("mixed", [-2.4, 0.27], False),
        ("mixed", [-2.4, 0.25], True),
        ("mixed", [-2.75, 0], True),
        ("copters", [-4, 3, 1.3], False),
        ("copters", [-4, 3.3, 1.1], True),
    ],
)
def test_a_start_is_refused_only_where_two_outlines_overlap(example_name, last, refused):
    starts = parse_scenario(example(example_name)).simulation.initial_states.tolist()
    mapping = example(example_name, simulation={"initial_states": [*starts[:-1], last]})
    with pytest.raises(InputError, match="inside each other") if refused else nullcontext():
        for_gazebo(parse_scenario(mapping))


def test_a_multicopter_cannot_start_under_the_floor_of_a_leader_on_wheels():
    robot = {
        "sensor": {"type": "odometry"},
        "origins": "places",
        "each": {"leader": {"drive": {"type": "differential"}}},
    }
    with pytest.raises(InputError, match="bo would start at a height of -1 m"):
        for_gazebo(parse_scenario(example("copters", robot=robot)))


def test_a_design_leaves_the_wind_to_the_followers_and_says_so():
    goal = {"max_error": 2}
    windy = designed(changed(fleet("copters", world={"wind": [4, 3]}), goal=goal))
    assert any("designed for calm air" in warning for warning in windy.warnings)
    assert windy.scenario.undisturbed().world.wind == (0, 0)


def test_a_wind_that_would_push_nothing_is_refused():
    with pytest.raises(InputError, match=r"world\.wind: affects only multicopters"):
        parse_scenario(example("mixed", world={"wind": [4, 0]}))
