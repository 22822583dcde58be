"""What the report says, and that it stays sound for any fleet."""

import json
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from report_fleets import any_plant, designed, pendulums, rovers

from et_core.broadcasts import Reason
from et_core.errors import InputError
from et_report import cards, network, signals
from et_report.design_summary import DesignSummary
from et_report.html_page import Section, Table, readable, write_page
from et_report.run_page import write_report
from et_scenario import parse_scenario
from et_sim.simulator import simulate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.addresses = [], {}, []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, data):
        if data.strip():
            self.texts.setdefault(self.lasttag, []).append(data.strip())

    @property
    def frames(self):
        return json.loads(self.texts["script"][0], parse_constant=pytest.fail)


def reported(design, folder, trace=None, engine="a test"):
    write_report(design, trace or simulate(design), folder / "report.html", engine)
    return Page(folder / "report.html")


@pytest.fixture(scope="module")
def run():
    design = designed(pendulums())
    return design, simulate(design)


def test_the_page_has_the_figures_and_needs_no_other_file(run, tmp_path):
    design, trace = run
    design = replace(design, delta_certified=1e-9, not_covered=("loss",), warnings=("mind σ",))
    page = reported(design, tmp_path, trace)
    headline = [trace.messages, trace.final_error, trace.integral_error, 1e-9, design.delta]
    assert page.texts["dd"][:10:2] == [readable(value) for value in headline]
    assert "of the 800 that a broadcast at every tick would make" in page.texts["dd"][1]
    assert page.texts["dd"][7] == "a long-run limit; the final error is above it"
    assert {"loss.", "mind σ"} <= set(page.texts["strong"])
    assert readable(design.fleet.shared.K[0, 1]) in page.texts["td"]
    assert page.tags.count("svg") == 5
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert page.frames["messages"][-1] == trace.messages


def test_a_bound_of_zero_says_that_the_error_dies_out_only_if_it_does(run):
    design, trace = replace(run[0], delta_certified=0.0), run[1]
    dying = replace(trace, errors=np.exp(-30 * trace.error_times / trace.duration))
    card = cards.cards(design.scenario, DesignSummary.of(design), dying)[3]
    assert card.note == "the error tends to zero"
    card = cards.cards(design.scenario, DesignSummary.of(design), trace)[3]
    assert card.alarming and "above it" in card.note


def test_text_stays_text(tmp_path):
    joints = ["<b>$\\no$/position", "</svg>&$1/velocity"]
    design = designed(pendulums(robot={"sensor": {"fields": joints}}), source="<b>x</b>")
    scenario, name = design.scenario, "</script><b>$$"
    graph = replace(scenario.graph, followers=(name, "b", "c"), pinned=(name, "b", "c"), edges=())
    interfaces = dict(zip(("leader", name, "b", "c"), scenario.interfaces.values(), strict=True))
    renamed = replace(scenario, graph=graph, interfaces=interfaces)
    hostile = replace(design, scenario=renamed, warnings=("<b>w</b>",))
    page = reported(hostile, tmp_path, simulate(design), engine="<b>e</b>")
    assert "b" not in page.tags
    assert page.texts["h1"] == ["<b>x</b>"]
    assert {f"x₁: {joints[0]}", f"x₂: {joints[1]}", name} <= set(page.texts["text"])
    assert name in page.frames["names"]


def test_errors_are_drawn_from_the_offsets_against_the_roots_of_the_bounds():
    design = replace(designed(rovers()), delta=4e-2, delta_certified=9e-6)
    trace = simulate(design)
    (axes,) = signals.error_figure(design.scenario, DesignSummary.of(design), trace).axes
    lines = {line.get_label(): line.get_ydata() for line in axes.lines}
    assert lines["√ paper's bound"][0] == pytest.approx(0.2)
    assert lines["√ certified bound"][0] == pytest.approx(3e-3)
    each = np.array([path.vertices[:, 1] for path in axes.collections[0].get_paths()])
    assert (each**2).sum(axis=0) == pytest.approx(trace.errors)
    assert lines["√ Σ‖εᵢ‖²"] ** 2 == pytest.approx(trace.errors)
    assert axes.get_yscale() == "log"
    assert axes.get_ylim()[0] < 3e-3 < 0.2 < axes.get_ylim()[1]


def test_each_robots_messages_are_counted_by_reason(run):
    design, trace = run
    table = cards.robot_table(design.scenario, network.counts_by_reason(trace, 4))
    row = dict(zip(table.header, table.rows[2], strict=True))
    own = trace.broadcast_reasons[trace.broadcast_robots == 2]
    assert row["Robot"] == "follower_2"
    assert (row["Trigger"], row["All"]) == ((own == Reason.TRIGGER).sum(), len(own))


@pytest.mark.parametrize(
    ("mapping", "kind", "words"),
    [
        (rovers(), "floor", "turn rate (rad/s)"),
        (any_plant(12), "dials", "x₁₂"),
        (
            any_plant(1, 1, simulation={"initial_states": [[0], [0]]}),
            "dials",
            "The error is zero throughout.",
        ),
    ],
    ids=["mobile", "12 states", "one follower at rest"],
)
def test_any_plant_is_drawn(mapping, kind, words, tmp_path):
    page = reported(designed(mapping), tmp_path)
    assert page.frames["kind"] == kind
    assert words in page.texts["text"]


@pytest.mark.slow
def test_the_page_of_a_large_fleet_stays_small(run, tmp_path):
    design, small = run
    scenario = parse_scenario(pendulums(2000))
    random = np.random.default_rng(0)
    trace = replace(
        small,
        states=np.tile(small.states, (1, 501, 1))[:, :2001],
        inputs=np.tile(small.inputs, (1, 667, 1))[:, :2000],
        broadcast_times=np.sort(random.uniform(0, 2, 50_000)),
        broadcast_robots=random.integers(0, 2001, 50_000),
        broadcast_reasons=random.integers(2, 5, 50_000),
    )
    page = reported(replace(design, scenario=scenario), tmp_path, trace)
    assert (tmp_path / "report.html").stat().st_size < 2_500_000
    assert page.frames["messages"][-1] == 50_000


@pytest.mark.slow
@pytest.mark.parametrize("value", [1e200, np.inf, np.nan])
def test_a_run_that_diverges_is_still_reported(run, value, tmp_path):
    design, trace = run
    states, errors = trace.states.copy(), trace.errors.copy()
    states[100:], errors[100:] = value, value
    page = reported(design, tmp_path, replace(trace, states=states, errors=errors))
    assert page.texts["dd"][2] == readable(value)
    assert page.frames["kind"] == "pendulums"


def test_the_users_matplotlib_settings_neither_matter_nor_change(run, tmp_path):
    write_report(*run, tmp_path / "plain.html", "a test")
    with matplotlib.rc_context({"text.usetex": True, "svg.image_inline": False}):
        write_report(*run, tmp_path / "styled.html", "a test")
        assert matplotlib.rcParams["text.usetex"]
    assert (tmp_path / "plain.html").read_bytes() == (tmp_path / "styled.html").read_bytes()


def test_a_report_loads_neither_pyplot_nor_ros():
    code = "import sys, et_report.run_page, et_report.recording.reader; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert {"matplotlib", "matplotlib.pyplot", "rclpy", "cvxpy"} & {*loaded.split()} == {
        "matplotlib"
    }


def test_any_command_can_write_a_page(tmp_path):
    figure = Figure()
    figure.subplots().set_xlabel("a < b")
    parts = [
        "<i>note</i>",
        Table(["<law>", "n", "J", "Δ"], [["relay", 1234, 3.5e-7, None]]),
        figure,
    ]
    write_page(tmp_path / "page.html", "Laws", [Section("Messages", parts)])
    page = Page(tmp_path / "page.html")
    assert page.texts["p"] == ["<i>note</i>"]
    assert page.texts["th"][0] == "<law>"
    assert page.texts["td"] == ["relay", "1,234", "3.5e-7", "–"]
    assert "a < b" in page.texts["text"]
    with pytest.raises(InputError, match="folder does not exist"):
        write_page(tmp_path / "absent" / "page.html", "Laws", [])
