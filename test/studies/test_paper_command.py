"""`et-fleet paper`. The four simulations are run once, and shared."""

import json

import pytest

from et_fleet.cli import main
from et_fleet.studies import paper


@pytest.fixture(scope="module")
def reproductions():
    return paper.reproduce()


@pytest.fixture
def command(reproductions, monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(paper, "reproduce", lambda progress: reproductions)
        assert main(["paper", *map(str, arguments)]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.slow
def test_the_json_has_ours_near_the_papers_and_calls_simulation_4_a_reconstruction(command):
    *run, fourth = json.loads(command("--json"))["simulations"]
    assert [each["simulation"] for each in run] == [1, 2, 3]
    for each in run:
        ours, theirs = each["ours"], each["paper"]
        assert ours.keys() == theirs.keys()
        assert ours["K"][0] == pytest.approx(theirs["K"][0], rel=2e-3)
        assert (ours["alpha"] or 0) == pytest.approx(theirs["alpha"] or 0, rel=1e-3)
        assert ours["events"] == pytest.approx(theirs["events"], rel=0.2)
        assert max(ours["final_error"], ours["delta_certified"]) < ours["delta"] < 0.05
        assert 0 < ours["min_gap_bound"] < ours["pi"] < ours["min_gap_by_half"][1]
        assert sum(theirs["events_by_half"]) == theirs["events"]
    assert fourth["reconstruction"] and not any(each["reconstruction"] for each in run)
    assert fourth["ours"]["K"] == fourth["paper"]["K"] and fourth["ours"]["delta"] is None
    assert fourth["paper"]["events"] == sum(fourth["paper"]["events_by_half"]) == 2857


@pytest.mark.slow
def test_the_table_puts_each_count_beside_the_papers(command, reproductions):
    text = command()
    first, second, third, fourth = (f"{each.trace.figures()['events']:,}" for each in reproductions)
    row = ["events", "2,240", first, "2,091", second, "2,979", third, "2,857", fourth]
    assert row in [line.split() for line in text.splitlines()]
    assert "4: ours*" in text and "* Simulation 4 is a reconstruction" in text
    assert "--report" in text


@pytest.mark.slow
def test_the_report_draws_four_error_figures(command, tmp_path):
    command("--report", tmp_path / "paper.html")
    assert (tmp_path / "paper.html").read_text().count("<svg") == 4


def test_a_report_that_cannot_be_written_is_refused(tmp_path, capsys):
    assert main(["paper", "--report", str(tmp_path / "missing" / "paper.html")]) == 2
    assert "missing" in capsys.readouterr().err
