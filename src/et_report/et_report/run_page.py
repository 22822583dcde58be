"""The report of one run."""

import math
from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np

from et_design.result import Design
from et_report import cards, following, network, signals
from et_report.animation import MOST_ROBOTS, animation_data
from et_report.design_summary import DesignSummary
from et_report.drawing import styled
from et_report.html_page import Section, readable, render, write_page
from et_report.markers.scene import Scene, distance_unit, height_state, scene_for
from et_report.run_warnings import run_warnings
from et_scenario.files import PathLike
from et_scenario.model import Scenario
from et_sim.trace import Trace


def write_report(design: Design, trace: Trace, path: PathLike, engine: str) -> None:
    """Write one self-contained HTML file, atomically.

    `engine` says what produced the trace, such as "ROS 2 with the built-in plant".
    """
    write_run(
        design.scenario,
        DesignSummary.of(design),
        trace,
        path,
        engine,
        list(run_warnings(design, trace)),
    )


def write_run(
    scenario: Scenario,
    summary: DesignSummary,
    trace: Trace,
    path: PathLike,
    engine: str,
    warnings: Sequence[str] = (),
) -> None:
    """Write the report from what a recording keeps of a design."""
    followers = cards.counted(len(scenario.graph.followers), "follower")
    subtitle = f"{followers} · {summary.law} · {readable(float(trace.duration))} s · {engine}"
    with styled(), np.errstate(all="ignore"):
        scene = scene_for(scenario, MOST_ROBOTS)
        certified = summary.delta_certified is not None and cards.by_squares(scenario)
        headline = render(
            "headline.html",
            cards=cards.cards(scenario, summary, trace),
            not_covered=summary.not_covered if certified else (),
            evidence=summary.evidence,
            unproved=cards.by_distance(scenario) and summary.max_error_uncertified,
            warnings=[*warnings, *summary.warnings],
        )
        sections = [
            Section("", [headline]),
            _animation(scenario, scene, trace),
            *_following(scenario, trace),
            *([_errors(scenario, summary, trace)] if cards.by_squares(scenario) else []),
            _broadcasts(scenario, trace),
            *_signals(scenario, scene, trace),
            _graph(scenario),
            Section("Design", cards.design_parts(scenario, summary)),
        ]
        write_page(path, _title(scenario.source), sections, subtitle)


def _title(source: str) -> str:
    path = PurePath(source)
    return path.name if path.suffix in (".yaml", ".yml", ".json", ".mcap") else source


def _animation(scenario: Scenario, scene: Scene, trace: Trace) -> Section:
    note = f"{scene.caption} A link flashes when its sender broadcasts."
    if scene.formed:
        note += (
            " The orange path is the leader's trail, and a pink bar joins the two closest robots."
        )
    if scene.outlines:
        note += " Each outline is a robot's base, and its dot is the point that is steered."
    if height_state(scenario) is not None:
        note += " Beside each name is the robot's height."
    if len(scene.robots) < len(scenario.names):
        note += f" Shown: the leader and {len(scene.robots) - 1} of the followers."
    unit = distance_unit(scenario) if cards.by_distance(scenario) else None
    data = animation_data(scene, trace, unit)
    return Section("The run", [note, render("animation.html", data=data)])


def _following(scenario: Scenario, trace: Trace) -> Iterator[Section]:
    if trace.distances is not None and (cards.by_distance(scenario) or scenario.plant.positions):
        note = (
            "How far each follower is from its place in the formation. Each point shows the "
            "largest distance until the next point, so no peak is missed. Beside each name is "
            "that follower's worst distance."
        )
        if (count := len(scenario.graph.followers)) > following.MOST_PANELS:
            note += f" Shown: the {following.MOST_PANELS} of {count:,} with the largest errors."
        figure = following.distance_figure(scenario, trace, trace.distances)
        yield Section("Distance from place", [note, figure])
    if (up := height_state(scenario)) is not None:
        note = "Each robot's height in the fleet's frame, and the height of each follower's place."
        if (count := len(scenario.graph.followers)) > following.MOST_PANELS:
            note += f" Shown: the {following.MOST_PANELS} of {count:,} with the largest errors."
        yield Section("Height", [note, following.height_figure(scenario, trace, up)])
    if trace.leader_inputs is not None and np.nan_to_num(trace.leader_inputs).any():
        note = "The input that drove the leader. Each dot is a broadcast; copies are not shown."
        figure = following.leader_figure(scenario, trace, trace.leader_inputs)
        yield Section("The leader's input", [note, figure])


def _errors(scenario: Scenario, summary: DesignSummary, trace: Trace) -> Section:
    note = (
        "εᵢ is the leader's state, plus follower i's offset, minus its own state. The bounds "
        "limit Σ‖εᵢ‖² in the long run, and the plot shows square roots. Compare the black line "
        "with the bounds once it has settled."
    )
    if len(scenario.graph.followers) > signals.MOST_LINES:
        note += " Here and below, the band covers all followers, and lines show a few of them."
    return Section("Tracking error", [note, signals.error_figure(scenario, summary, trace)])


def _broadcasts(scenario: Scenario, trace: Trace) -> Section:
    return Section(
        "Broadcasts",
        [
            "Each mark is one message. An event is a message that the control law asks for "
            "after a follower has engaged. Its reason is trigger, drift or relay.",
            network.event_figure(scenario, trace),
            cards.event_table(trace),
            cards.robot_table(scenario, network.counts_by_reason(trace, len(scenario.names))),
        ],
    )


def _signals(scenario: Scenario, scene: Scene, trace: Trace) -> list[Section]:
    def cut(count: int) -> list[str]:
        most = signals.MOST_PANELS
        return [f"Shown: the first {most} of {count}."] if count > most else []

    states, inputs = scenario.plant.B.shape
    known = not np.isnan(trace.inputs).all()
    drawn = signals.input_figure(scenario, trace) if known else "No command was recorded."
    return [
        Section("States", [*cut(states), signals.state_figure(scenario, trace, scene.kind)]),
        Section("Inputs", [*cut(inputs), drawn]),
    ]


def _graph(scenario: Scenario) -> Section:
    graph = scenario.graph
    links = len(graph.edges) + len(graph.pinned)
    note = (
        "An arrow points from a sender to a robot that hears it. The leader is orange. A "
        "follower that hears the leader has an orange rim."
    )
    if links > network.MOST_LINKS:
        note += f" One in {math.ceil(links / network.MOST_LINKS)} of the {links:,} links is drawn."
    return Section("Graph", [note, network.graph_figure(scenario)])
