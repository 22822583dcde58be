"""A whole ROS fleet on real Gazebo."""

import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial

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
    gazebo = require_gazebo()
    figures = et_fleet_json("run", DEMO, "--simulator", "gazebo")
    offline = simulate(design(load_scenario(DEMO)))
    assert figures["final_error"] < 1e-4
    assert figures["integral_error"] == pytest.approx(offline.integral_error, rel=0.05)
    assert figures["messages"] == pytest.approx(offline.messages, rel=0.2)
    assert figures["simulator"] == gazebo.name
    assert re.fullmatch(r"gz-sim \d+\.\d+\.\d+", gazebo.name)


def test_a_run_with_faults_repeats_and_its_recording_obeys_newton(tmp_path):
    require_gazebo()
    push = {"at": 0.5, "push": "follower_1", "change": [0.1, 0.2]}
    fleet = small(
        world={"loss": 0.1, "delay": 0.01, "events": [push]},
        simulation={"duration": 1, "leader_input": [[0, 0], [1, 2]]},
    )
    file = written(fleet, tmp_path)
    outputs = ["--record", tmp_path / "run.mcap", "--report", tmp_path / "run.html"]
    with ThreadPoolExecutor(2) as pool:
        run = partial(pool.submit, et_fleet_json, "run", file, "--simulator", "gazebo")
        one, other = (each.result() for each in [run(*outputs), run()])
    assert one | {"real_time_factor": 0} == other | {"real_time_factor": 0}
    scenario = load_scenario(file)
    offline = simulate(design(scenario))
    assert one["integral_error"] == pytest.approx(offline.integral_error, rel=0.05)
    assert one["simulator"] in (tmp_path / "run.html").read_text()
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
