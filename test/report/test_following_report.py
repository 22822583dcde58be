"""The report of a fleet behind a driven leader, with a goal in metres."""

from dataclasses import replace

import numpy as np
import pytest
from report_bags import Fleet, with_fields
from report_fleets import chains, designed

from et_fleet.recordings import read_recording
from et_report import cards, following
from et_report.design_summary import DesignSummary
from et_report.markers.scene import scene_for, state_fields
from et_report.run_page import write_report
from et_scenario import parse_scenario
from et_scenario.model import Goal
from et_sim.simulator import simulate
from support.scenarios import changed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def cars(**changes):
    times = np.arange(0, 3.01, 0.05)
    return changed(
        {
            "plant": {"A": [[0, 1], [0, 0]], "B": [0, 1], "positions": [0]},
            "graph": {**chains(2), "offsets": {1: [-5, 0], 2: [-10, 0]}},
            "controller": {"law": "relay", "period": 0.02, "drift": 0.05, "Q": 100, "R": 1},
            "world": {"actuator_lag": 0.1},
            "simulation": {
                "leader_trace": np.c_[times, times - np.sin(times), 1 - np.cos(times)].tolist()
            },
        },
        **changes,
    )


def with_goal(design, **goal):
    return replace(design, scenario=replace(design.scenario, goal=Goal(**goal)))


@pytest.fixture(scope="module")
def run():
    design = designed(cars())
    return design, simulate(design)


@pytest.mark.parametrize(("margin", "missed"), [(1.01, False), (0.99, True)])
def test_the_headline_sets_the_worst_distance_against_the_goal(run, margin, missed):
    design, trace = run
    scenario = with_goal(design, max_error=margin * trace.worst_error).scenario
    found = {card.label: card for card in cards.cards(scenario, DesignSummary.of(design), trace)}
    assert list(found)[:5] == ["Worst error", "Goal", "Messages", "Rate", "Least separation"]
    assert (found["Packets"].value, found["Bytes"].value) == (trace.packets, trace.bytes)
    assert found["Worst error"].value == f"{trace.worst_error:.3g} m"
    assert found["Goal"].alarming == missed


def test_each_distance_is_drawn_against_the_goal(run):
    design, trace = run
    figure = following.distance_figure(
        with_goal(design, max_error=0.5).scenario, trace, trace.distances
    )
    for panel, worst in zip(figure.axes, trace.worst_error_by_robot.values(), strict=True):
        distance, goal = (line.get_ydata() for line in panel.lines)
        assert (max(distance), goal[0]) == (worst, 0.5)


def test_the_leaders_broadcasts_lie_on_its_input(run):
    design, trace = run
    (panel,) = following.leader_figure(design.scenario, trace, trace.leader_inputs).axes
    times, heights = np.concatenate([line.get_xydata() for line in panel.lines[1:]]).T
    assert sorted(times) == trace.broadcast_times[trace.broadcast_robots == 0].tolist()
    assert heights == pytest.approx(np.sin(times), abs=0.03)


def test_the_page_has_the_parts_that_its_goal_calls_for(run, tmp_path):
    write_report(with_goal(run[0], max_error=0.5), run[1], tmp_path / "report.html", "a test")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<h2>Distance from place" in page
    assert "s input</h2>" in page
    assert "<h2>Tracking error" not in page
    assert "ertified bound" not in page


@pytest.mark.ros
def test_a_recording_gives_the_figures_of_its_run_without_the_trace_file(tmp_path):
    from et_msgs.msg import Broadcast, State

    from et_report.recording.writer import Recording

    mapping, file = cars(world={"loss": 0.3, "repair": 0.05}), tmp_path / "leader.csv"
    np.savetxt(file, mapping["simulation"]["leader_trace"])
    mapping["simulation"]["leader_trace"] = str(file)
    design = replace(designed(mapping), evidence="tested on 3 seeds")
    live = simulate(design)
    with Recording(tmp_path / "run.mcap", design) as recording:
        recording.tap("/leader/z", Broadcast(u=[0.0]), 0)
        for time, states in zip(live.times, live.states, strict=True):
            truth, stamp = State(x=states.ravel().tolist()), round(time * 1e9)
            truth.stamp.sec, truth.stamp.nanosec = divmod(stamp, 10**9)
            recording.tap("/plant/truth", truth, stamp)
        recording.conclude(live)
    file.unlink()
    recorded = read_recording(tmp_path / "run.mcap")
    assert recorded.header.scenario.driven
    assert recorded.header.summary.evidence == design.evidence
    assert recorded.trace.repairs == live.repairs > 0
    assert recorded.trace.worst_error_by_robot == pytest.approx(live.worst_error_by_robot)
    assert recorded.trace.leader_inputs == pytest.approx(live.leader_inputs, abs=0.03)


def test_a_real_fleet_that_measures_only_its_positions_gives_its_worst_errors(tmp_path):
    fleet = Fleet(cars(plant={"C": [[1, 0]]}))
    messages = [
        with_fields(entry, x=entry[2].x[:1]) if entry[2].__msgtype__.endswith("State") else entry
        for entry in fleet.messages()
    ]
    messages = [with_fields(m, u=np.ones(1)) if m[1] == "/leader/z" else m for m in messages]
    bag, *_ = fleet.write(tmp_path, messages)
    trace = read_recording(bag, fleet.scenario).trace
    assert trace.worst_error_by_robot == pytest.approx(fleet.trace.worst_error_by_robot, rel=0.02)
    assert trace.repairs is None
    assert (trace.leader_inputs == 1).all()


def test_one_position_is_drawn_along_a_line_with_a_lane_for_a_shared_place():
    graph = {"followers": 2, "offsets": {1: [-5, 0], 2: [-5, 0]}}
    scene = scene_for(parse_scenario(cars(graph=graph)))
    pose = scene.pose(np.array([[20.0, 1], [14, 1], [16, 1]]))
    assert pose.bodies.tolist() == [[20, 0], [14, 0], [16, -scene.lane]]
    assert pose.targets[:, 0].tolist() == [20, 15, 15]


def test_three_positions_are_drawn_from_above_whatever_the_sensor_measures():
    plant = {"A": np.kron(np.eye(3), [[0, 1], [0, 0]]), "B": np.kron(np.eye(3), [[0], [1]])}
    mapping = {**cars(), "plant": {**plant, "positions": [0, 2, 4]}, "graph": chains(1)}
    del mapping["simulation"]
    states = np.arange(12.0).reshape(2, 6)
    assert scene_for(parse_scenario(mapping)).pose(states).bodies.tolist() == [[0, 2], [6, 8]]
    mapping["plant"]["C"] = np.eye(6)[[4, 0, 2]]
    mapping["robot"] = {"sensor": {"type": "pose", "fields": ["z", "x", "y"]}}
    assert state_fields(parse_scenario(mapping)) == ("x", "", "y", "", "z", "")
