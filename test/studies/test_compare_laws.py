"""`et-fleet compare`: that it is fair, that it is frank, and that it takes any scenario."""

import json
from dataclasses import replace

import numpy as np
import pytest

from et_design import designer
from et_fleet.cli import main
from et_fleet.studies import compare_text
from et_fleet.studies.compare import compare, excess, starts
from et_fleet.studies.compare_page import write_comparison
from et_fleet.studies.comparison import DIVERGED, Duel, Figures, measure
from et_fleet.studies.families import family
from et_scenario import parse_scenario
from support.scenarios import changed, designed, example, small, written

BRIEF = small(controller={"period": 0.02}, simulation={"duration": 3, "dynamics": "linear"})
UNDIRECTED = changed(
    BRIEF,
    graph={"directed": False},
    controller={"period": 0.01, "alpha": None, "theta": None},
    simulation={"duration": 1},
)
THEOREM2 = changed(UNDIRECTED, controller={"law": "theorem2", "R": 0.1, "trigger": {"omega": None}})
UNSTABLE = {
    "plant": {"A": [[0.5, 1, 0], [0, 0, 1], [0, -1, 0]], "B": [[0, 0], [1, 0], [0, 1]]},
    "graph": {"followers": 3, "edges": "ring", "directed": True, "pinned": [1]},
    "controller": {"law": "relay", "period": 0.01, "Q": 1, "R": 1},
    "simulation": {"duration": 1},
}
ODD = {
    "only a goal": example("minimal", simulation={"duration": 4}),
    "a relay on an unstable plant with two inputs": UNSTABLE,
    "theorem2, open loop": changed(THEOREM2, controller={"feedback": "model", "drift": None}),
    "mobile robots": example("formation", controller={"period": 0.05}, simulation={"duration": 2}),
    "a periodic relay with faults": changed(
        BRIEF,
        controller={"law": "relay", "interval": 0.1, "trigger": None, "drift": None},
        world={
            "sensor_noise": 1e-3,
            "delay": 0.04,
            "loss": 0.2,
            "events": [{"at": 0.5, "stop": 2}, {"at": 1, "restart": 2}],
        },
        simulation={"duration": 2},
    ),
    "no error at all": changed(BRIEF, simulation={"duration": 0.5, "initial_states": [[0, 0]] * 4}),
}


@pytest.fixture(scope="module")
def comparison():
    return compare(parse_scenario(BRIEF))


def test_a_law_counts_only_if_it_holds_both_errors():
    target = Figures(100, final_error=1.0, integral_error=5.0, resolution=0.0)
    assert excess(Figures(1, 1.09, 5.45), target) <= 1
    assert excess(Figures(1, 1.11, 0.1), target) > 1
    assert excess(Figures(1, 0.1, 5.55), target) > 1


@pytest.mark.slow
def test_the_periodic_baseline_is_at_the_best_of_all_its_intervals(comparison):
    design, periodic = comparison.design, comparison.entry("periodic")
    law = family("periodic", design, 1.0)
    fleets = [law.fleet({"interval": ticks * 0.02}) for ticks in range(1, 16)]
    every = measure(fleets, starts(design.scenario))
    good = [each.messages for each in every if excess(each, comparison.reference.figures) <= 1]
    assert 1 < len(good) < len(every)
    assert periodic.messages == min(good)


def test_each_row_is_what_its_controller_gives_in_a_scenario(comparison):
    for row in comparison.to_json()["laws"]:
        design = designed({**BRIEF, "controller": row["controller"]})
        (figures,) = measure([design.fleet], starts(design.scenario))
        assert figures.messages == row["messages"]
        assert figures.final_error == pytest.approx(row["final_error"], rel=1e-6)


@pytest.mark.parametrize(("mapping", "other"), [(UNDIRECTED, "theorem2"), (THEOREM2, "theorem1")])
def test_the_other_theorem_really_designs_the_same_gain(mapping, other):
    given = designed(mapping)
    controller = family(other, given, 1e-4).draft({}).controller
    shared = designer.design(replace(given.scenario, controller=controller)).fleet.shared
    assert shared.law == other
    np.testing.assert_allclose(shared.K, given.fleet.shared.K, rtol=1e-6)


def test_a_fleet_that_diverges_does_not_take_the_others_with_it():
    design = designed(changed(BRIEF, controller={"R": 0.2}, simulation={"duration": 20}))
    law, worlds = family("periodic", design, 1.0), [design.scenario]
    calm, wild = (law.fleet({"interval": interval}) for interval in (0.02, 0.2))
    figures = measure([calm, wild], worlds)
    assert figures == [*measure([calm], worlds), DIVERGED]
    assert figures[0].final_error < 1e-6


@pytest.mark.slow
def test_it_says_so_when_the_baseline_wins(tmp_path, capsys):
    """Thresholds this tight fire at almost every tick, and buy no accuracy for it."""
    tight = {"trigger": {"nu": 1e-6, "gamma": 1e-9}}
    path = written(changed(BRIEF, controller=tight, simulation={"duration": 1}), tmp_path)
    assert main(["compare", str(path)]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "The baseline wins: periodic sends" in text
    assert "fewer messages than theorem1 as given" in text
    assert "theorem2 does not apply: it needs an undirected graph" in text
    assert "at most 10% above" in text


@pytest.mark.parametrize(
    ("ours", "theirs", "winner"),
    [(50, 99, "law"), (99, 50, "clock"), (99, 97, None), (None, 9, "clock"), (9, None, "law")],
)
def test_who_wins_a_duel(ours, theirs, winner):
    assert Duel("law", ours, "clock", theirs).winner == winner


@pytest.mark.slow
def test_the_command_prints_the_json_of_the_api_and_draws_it(comparison, tmp_path, capsys):
    report = tmp_path / "laws.html"
    assert main(["compare", str(written(BRIEF, tmp_path)), "--json", "--report", str(report)]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result == comparison.to_json()
    laws = {row["law"]: row for row in result["laws"]}
    assert list(laws) == ["theorem1", "periodic", "relay", "periodic relay"]
    assert list(result["not_applicable"]) == ["theorem2"]
    for row in laws.values():
        worst = max(
            row[key] / result["reference"][key] for key in ("final_error", "integral_error")
        )
        assert row["reached"] == (worst <= 1 + result["tolerance"])
    assert laws["relay"]["messages"] < laws["theorem1"]["messages"]
    assert laws["theorem1"]["messages"] <= result["reference"]["messages"]
    timed = result["periodic_relay_at_relay_error"]
    assert timed["final_error"] <= 1.1 * laws["relay"]["final_error"]
    assert result["duels"][-1]["baseline_messages"] == timed["messages"]
    assert "<svg" in report.read_text()


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("kind", ODD)
def test_it_takes_any_scenario(kind, tmp_path):
    found = compare(parse_scenario(ODD[kind]))
    result = json.loads(json.dumps(found.to_json(), allow_nan=False))
    laws = {row["law"]: row for row in result["laws"]}
    assert {*laws, *result["not_applicable"]} >= {"theorem2", "theorem1", "periodic", "relay"}
    assert len(laws) >= 4
    own = laws[result["reference"]["law"]]
    assert own["reached"]
    assert own["messages"] <= result["reference"]["messages"]
    open_loop = found.design.fleet.shared.feedback == "model"
    assert any("feedback: sensor" in note for note in compare_text.notes(found)) == open_loop
    write_comparison(found, tmp_path / "laws.html")
