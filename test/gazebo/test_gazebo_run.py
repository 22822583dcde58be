"""A whole ROS fleet on real Gazebo Classic."""

import numpy as np
import pytest
from gazebo_support import DEMO, require_gazebo
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

from et_design.designer import design
from et_scenario import load_scenario
from et_sim.gazebo.wiring import bridge_config
from et_sim.simulator import simulate
from support.processes import et_fleet_json
from support.scenarios import small, written

pytestmark = [pytest.mark.gazebo, pytest.mark.ros]


def test_the_demo_tracks_as_it_does_in_simulate():
    require_gazebo()
    figures = et_fleet_json("run", DEMO, "--simulator", "gazebo")
    offline = simulate(design(load_scenario(DEMO)))
    assert figures["final_error"] < 1e-3
    assert figures["integral_error"] == pytest.approx(offline.integral_error, rel=0.25)


def test_the_bridges_topics_carry_the_joints_own_state_and_torque(tmp_path):
    require_gazebo()
    file = written(small(simulation={"duration": 1}), tmp_path)
    et_fleet_json("run", file, "--simulator", "gazebo", "--record", tmp_path / "run.mcap")
    scenario = load_scenario(file)
    with (tmp_path / "run.mcap").open("rb") as stream:
        recorded = list(
            make_reader(stream, decoder_factories=[DecoderFactory()]).iter_decoded_messages()
        )

    def messages(entry):
        found = [each for each in recorded if each[1].topic == "/" + entry["ros_topic_name"]]
        assert {each[0].name for each in found} == {entry["ros_type_name"]}
        return [each[3] for each in found]

    states, commands = map(messages, bridge_config(scenario)[-2:])
    turned, speed = np.array([(state.position[0], state.velocity[0]) for state in states]).T
    torque = np.array([command.data for command in commands])[:-1]
    angle = (turned[:-1] + turned[1:]) / 2 + scenario.simulation.initial_states[-1, 0]
    assert turned[0] == pytest.approx(0, abs=1e-12)
    assert np.abs(torque).max() > 0.1
    # Newton's law for 1 kg at 1 m: nothing of B's sign is left between the topic and the joint.
    assert np.diff(speed) / 0.01 + 9.8 * np.sin(angle) == pytest.approx(torque, abs=5e-3)
