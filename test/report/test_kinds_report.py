"""The report and the markers draw each kind of base, and show height."""

import base64

import numpy as np
import pytest

from et_fleet.recordings import read_recording
from et_report import following
from et_report.animation import animation_data
from et_report.markers.headings import GuessedHeadings
from et_report.markers.scene import height_state, scene_for
from et_report.run_page import write_report
from et_scenario import parse_scenario
from et_sim.simulator import simulate
from support.robots import fleet
from support.scenarios import designed, example


def test_each_outline_is_its_own_kinds_and_lies_round_the_steered_point():
    scene = scene_for(parse_scenario(example("mixed")))
    spans = [(corners[:, 0].min(), corners[:, 0].max()) for corners in scene.outlines]
    round_base, mecanum, car = (-0.315, -0.085), (-0.15, 0.15), (-0.2825, 0.229)
    assert np.array(spans) == pytest.approx(np.array([round_base, round_base, mecanum, car]))


def test_the_report_shows_the_heights_of_a_fleet_that_flies(tmp_path):
    design = designed(fleet("copters", simulation={"duration": 3}))
    trace, scenario = simulate(design), design.scenario
    (panel,) = following.height_figure(scenario, trace, height_state(scenario)).axes
    drawn = np.array([line.get_ydata() for line in panel.lines]).T
    assert drawn[:, :3] == pytest.approx(trace.states[:, :, 2])
    assert drawn[:, 3:] - drawn[:, :1] == pytest.approx(np.tile([1, -1], (len(drawn), 1)))
    frames = animation_data(scene_for(scenario), trace, " m")
    heights = np.frombuffer(base64.b64decode(frames["heights"]), "<f4").reshape(-1, 3)
    assert heights[-1] == pytest.approx(trace.states[-1, :, 2], abs=1e-6)
    assert len(frames["outlines"]) == 3
    write_report(design, trace, tmp_path / "report.html", "a test")
    assert "<h2>Height" in (tmp_path / "report.html").read_text("utf-8")


def test_a_car_known_from_its_broadcasts_lies_along_its_travel_even_in_reverse():
    guesses = GuessedHeadings(parse_scenario(example("mixed")))
    path = np.array([[0, 0], [0.01, 0.05], [1, 1], [np.nan, 0], [1, 2], [1, 1]])
    eighths = [guesses.at(3, point) / (np.pi / 4) for point in path]
    assert eighths == pytest.approx([0, 0, 1, 1, 2, 2])
    assert {guesses.at(2, point) for point in path} == {0}, "a mecanum base need not turn"


def painted(name, headings=None):
    from et_report.markers.messages import Painter

    scenario = parse_scenario(example(name))
    states = scenario.simulation.initial_states
    markers = Painter(scene_for(scenario)).paint(states, [], headings=headings).markers
    return states, {(marker.ns, marker.id): marker for marker in markers}


@pytest.mark.ros
def test_a_marker_turns_with_its_robot_and_is_hidden_while_its_heading_is_unknown():
    states, markers = painted("mixed", np.array([0, np.nan, 0, np.pi / 2]))
    car = markers["outlines", 3]
    assert (car.pose.position.x, car.pose.position.y) == pytest.approx(states[3])
    assert (car.pose.orientation.z, car.pose.orientation.w) == pytest.approx([0.5**0.5] * 2)
    assert [len(markers["outlines", robot].points) for robot in range(4)] == [17, 17, 5, 7]
    assert (car.action, markers["outlines", 1].action) == (car.ADD, car.DELETE)


@pytest.mark.ros
def test_multicopters_are_drawn_at_their_heights_though_gnss_gives_no_heading():
    states, markers = painted("copters")
    outlines = [markers["outlines", robot] for robot in range(3)]
    assert [(each.action, each.pose.position.z) for each in outlines] == [
        (each.ADD, z) for each, z in zip(outlines, states[:, 2], strict=True)
    ]
    assert [point.z for point in markers["targets", 0].points] == [1, -1]
    assert [point.z for point in markers["rods", 0].points] == [0, 1, 0, -1]


@pytest.mark.ros
def test_a_recording_of_multicopters_gives_their_commands_with_the_climb(tmp_path):
    from et_msgs.msg import Broadcast, State

    from et_agent.message_types import message_type
    from et_report.recording.writer import Recording

    design = designed(fleet("copters", simulation={"duration": 0.5}))
    live, name = simulate(design), design.scenario.names[1]
    interface = design.scenario.interfaces[name]
    command = message_type(interface.command)()
    getattr(command, "twist", command).linear.z = 0.25
    with Recording(tmp_path / "run.mcap", design) as recording:
        recording.tap("/leader/z", Broadcast(u=[0.0] * 3), 0)
        recording.tap("/" + interface.command_topic(name), command, 0)
        for time, states in zip(live.times, live.states, strict=True):
            truth, stamp = State(x=states.ravel().tolist()), round(time * 1e9)
            truth.stamp.nanosec = stamp
            recording.tap("/plant/truth", truth, stamp)
    recorded = read_recording(tmp_path / "run.mcap").trace
    assert recorded.inputs[-1, 0].tolist() == [0, 0, 0, 0.25]
    write_report(design, recorded, tmp_path / "report.html", "a test")
