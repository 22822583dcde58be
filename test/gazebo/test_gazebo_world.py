"""The files of `et-fleet world` agree with the scenario and with each other."""

import math
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from gazebo_support import DEMO, HANGING, INVERTED, TINY, pendulums

from et_bringup.gazebo_files import left_out
from et_core.errors import InputError
from et_core.sensors import make_reader
from et_scenario import load_scenario, parse_scenario
from et_scenario.model import Plant
from et_scenario.parameter_file import read_parameters
from et_sim.gazebo.wiring import for_gazebo
from et_sim.gazebo.world import world_sdf
from support.processes import et_fleet
from support.scenarios import example

# Library and class names, as gz-sim registers them.
PHYSICS = ("gz-sim-physics-system", "gz::sim::systems::Physics")
FORCE = ("gz-sim-apply-joint-force-system", "gz::sim::systems::ApplyJointForce")
STATE = ("gz-sim-joint-state-publisher-system", "gz::sim::systems::JointStatePublisher")
SLOW = {"A": [[0, 1], [-0.01, 0]], "B": [[0], [0.02]]}


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def plugins(element):
    return {(tag.get("filename"), tag.get("name")): tag for tag in element.findall("plugin")}


def robots(world):
    return {model.get("name"): model for model in world.findall("model[joint]")}


def world_of(scenario, period=0.005):
    return ElementTree.fromstring(world_sdf(scenario, period)).find("world")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("world") / "new" / "folder"
    result = et_fleet("world", DEMO, "-o", folder)
    assert result.returncode == 0, result.stderr
    return SimpleNamespace(
        folder=folder,
        result=result,
        world=ElementTree.parse(folder / "world.sdf").find("world"),
        bridge=yaml.safe_load((folder / "bridge.yaml").read_text()),
        nodes=read_parameters(folder / "parameters.yaml"),
    )


def test_plugins_joints_bridge_and_nodes_agree(demo):
    assert PHYSICS in plugins(demo.world)
    assert list(robots(demo.world)) == list(demo.nodes) == list(load_scenario(DEMO).names)
    expected = [("/clock", "rosgraph_msgs/msg/Clock", "/clock", "gz.msgs.Clock", "GZ_TO_ROS")]
    for name, model in robots(demo.world).items():
        joint = model.find("joint[@type='revolute']").get("name")
        named = {key: tag.findtext("joint_name") for key, tag in plugins(model).items()}
        assert named == {FORCE: joint, STATE: joint}
        node = demo.nodes[name].interface
        assert node.sensor.fields == (f"{joint}/position", f"{joint}/velocity")
        assert (node.sensor.type, node.command.type) == ("joint_state", "float64")
        assert not node.lockstep
        state = (f"/world/{demo.world.get('name')}/model/{name}/joint_state", "gz.msgs.Model")
        force = (f"/model/{name}/joint/{joint}/cmd_force", "gz.msgs.Double")
        expected += [
            (node.sensor_topic(name), "sensor_msgs/msg/JointState", *state, "GZ_TO_ROS"),
            (node.command_topic(name), "std_msgs/msg/Float64", *force, "ROS_TO_GZ"),
        ]
    keys = ("ros_topic_name", "ros_type_name", "gz_topic_name", "gz_type_name", "direction")
    assert demo.bridge == [dict(zip(keys, row, strict=True)) for row in expected]


def test_a_node_reads_its_initial_angle_from_a_joint_at_zero(demo):
    angles = load_scenario(DEMO).simulation.initial_states[:, 0]
    for (name, model), angle in zip(robots(demo.world).items(), angles, strict=True):
        joint = model.find("joint[@type='revolute']").get("name")
        sample = SimpleNamespace(name=[joint], position=[0.0], velocity=[0.0])
        assert make_reader(demo.nodes[name].interface, 2).read(sample).tolist() == [angle, 0]
        assert numbers(model, "link[@name='arm']/pose") == [0, 0, 0, angle, 0, 0]


@pytest.mark.parametrize("plant", [HANGING, INVERTED, TINY, SLOW])
def test_the_world_linearises_to_A_and_B(plant):
    scenario = for_gazebo(pendulums(plant))
    world = world_of(scenario)
    for name, model in robots(world).items():
        assert numbers(model, ".//axis/xyz") == [1, 0, 0]
        mass, height = numbers(model, ".//mass")[0], numbers(model, ".//inertial/pose")[2]
        inertia = mass * height**2 + numbers(model, ".//ixx")[0]
        stiffness = -mass * numbers(world, "gravity")[2] * height
        row = [stiffness, -numbers(model, ".//damping")[0], scenario.interfaces[name].command.scale]
        assert np.array(row) / inertia == pytest.approx(plant["A"][1] + plant["B"][1], rel=1e-12)
        assert numbers(model, "pose")[2] > abs(height), "the bob must clear the floor"


@pytest.mark.parametrize("period", [0.0004, 0.001, 0.003, 0.005, 0.0125, 1 / 60])
def test_the_step_divides_the_period_and_states_come_once_a_period(period):
    world = world_of(pendulums(), period)
    step = numbers(world, "physics/max_step_size")[0]
    assert min(period, 0.0005) <= step <= 0.001 + 1e-15
    assert period / step == pytest.approx(round(period / step))
    assert math.ceil(1 / numbers(world, ".//update_rate")[0] / step) == round(period / step)


def test_a_large_fleet_stands_in_rows_with_a_place_each():
    models = robots(world_of(pendulums(states=np.zeros((201, 2))))).values()
    places = {tuple(numbers(model, "pose")[:2]) for model in models}
    assert len(places) == 201
    assert np.ptp(np.array(list(places)), axis=0).max() < 25


@pytest.mark.parametrize(
    ("A", "B", "reason"),
    [
        (np.eye(3), np.ones((3, 1)), "3×1"),
        ([[0, 1], [-1, 0]], [[0, 0], [1, 1]], "2×2"),
        ([[0, 2], [-1, 0]], [[0], [1]], "rate"),
        ([[0, 1], [-1, 0]], [[1], [1]], "rate"),
        ([[0, 1], [0, 0]], [[0], [1]], "gravity"),
        ([[0, 1], [-1, 0.1]], [[0], [1]], "negative damping"),
        ([[0, 1], [-1, -1]], [[0], [0]], "B is zero"),
    ],
)
def test_other_plants_are_refused_with_the_reason(A, B, reason):
    with pytest.raises(InputError, match=reason):
        for_gazebo(replace(pendulums(), plant=Plant(np.array(A, float), np.array(B, float))))


def test_a_users_own_dynamics_are_not_swapped_for_a_pendulum():
    scenario = pendulums()
    simulation = replace(scenario.simulation, dynamics="mine:field")
    with pytest.raises(InputError, match="mine:field"):
        for_gazebo(replace(scenario, simulation=simulation))


def test_a_name_that_sdf_reserves_is_refused():
    with pytest.raises(InputError, match="reserves the name world"):
        for_gazebo(pendulums(followers=["world"]))


def test_settings_other_than_the_wiring_are_kept():
    scenario = for_gazebo(pendulums(robot={"qos": {"depth": 7}}))
    assert [interface.qos.depth for interface in scenario.interfaces.values()] == [7, 7]


def test_what_the_files_leave_out_is_said(demo):
    assert "starts at rest" in demo.result.stderr
    assert left_out(pendulums()) == []
    (note,) = left_out(pendulums(world={"delay": 0.02, "loss": 0.1}))
    assert note.endswith("delay, loss")


@pytest.mark.parametrize("trouble", ["plant", "factor", "folder"])
def test_a_refusal_exits_2_and_leaves_the_old_files_whole(tmp_path, trouble):
    (tmp_path / "world.sdf").write_text("old")
    scenario, options, cause = yaml.safe_load(DEMO.read_text()), [], "is a folder"
    if trouble == "plant":
        scenario["plant"]["A"], cause = [[0, 1], [0, 0]], "gravity"
    elif trouble == "factor":
        options, cause = ["--real-time-factor", "0"], "real-time factor"
    else:
        (tmp_path / "parameters.yaml").mkdir()
    (tmp_path / "scenario.yaml").write_text(yaml.safe_dump(scenario))
    result = et_fleet("world", tmp_path / "scenario.yaml", "-o", tmp_path, *options)
    assert result.returncode == 2
    assert cause in result.stderr and "Traceback" not in result.stderr
    assert (tmp_path / "world.sdf").read_text() == "old"


def test_the_nodes_of_a_world_run_on_its_clock(demo):
    sections = yaml.safe_load((demo.folder / "parameters.yaml").read_text())
    assert sections["/**"]["ros__parameters"] == {"use_sim_time": True}


def test_a_wheeled_robot_stands_where_its_odometry_reads_zero():
    scenario = parse_scenario(example("formation"))
    wired, models = for_gazebo(scenario), robots(world_of(scenario, 0.05))
    for name, state in zip(scenario.names, scenario.simulation.initial_states, strict=True):
        x, y, _, _, _, yaw = numbers(models[name], "pose")
        assert wired.interfaces[name].drive.origin == pytest.approx([x, y, yaw])
        assert yaw == scenario.interfaces[name].drive.origin[2]
        assert [x + 0.2 * math.cos(yaw), y + 0.2 * math.sin(yaw)] == pytest.approx(state[:2])
    assert left_out(scenario) == [
        "simulation.leader_input is left out: drive the leader on leader/cmd_vel"
    ]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (
            {"simulation": {"initial_states": [[0.1 * k**2, 0, 0, 0] for k in range(7)]}},
            "leader and left_1 would start inside each other",
        ),
    ],
)
def test_wheeled_robots_that_gazebo_cannot_have_are_refused(change, reason):
    with pytest.raises(InputError, match=reason):
        for_gazebo(parse_scenario(example("formation", **change)))
