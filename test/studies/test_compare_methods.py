"""`et-fleet compare` for a goal in metres."""

import json

import pytest

from et_core.errors import InputError
from et_fleet.cli import main
from et_fleet.studies.methods import method
from et_scenario import parse_scenario
from support.driven import carts
from support.scenarios import example, written


@pytest.mark.parametrize(("name", "reason"), [("platoon", "time_gap"), ("mixed", "all alike")])
def test_a_law_that_cannot_run_the_fleet_is_left_out(name, reason):
    with pytest.raises(InputError, match=reason):
        method("theorem1", parse_scenario(example(name)))


@pytest.mark.slow
def test_relay_is_set_beside_the_usual_methods_at_the_same_goal(tmp_path, capsys):
    scenario, page = written(carts(), tmp_path), tmp_path / "compare.html"
    assert main(["compare", str(scenario), "--json", "--report", str(page)]) == 0
    found = json.loads(capsys.readouterr().out)
    laws = {entry["law"]: entry for entry in found["laws"]}
    relay, reckoning, periodic = laws["relay"], laws["dead reckoning"], laws["periodic relay"]
    assert all(each["worst_error"] <= 0.2 for each in (relay, reckoning, periodic))
    assert relay["messages"] < min(reckoning["messages"], periodic["messages"])
    assert reckoning["setting"]["look_ahead"] == 0 < relay["setting"]["look_ahead"]
    assert abs(laws["10 Hz"]["messages"] - 3 * 12 * 10) <= 3
    assert 0 < relay["packets"] < relay["messages"] < relay["bytes"]  # No one hears the last.
    assert list(found["not_applicable"]) == ["theorem2"]
    assert "fewer packets than periodic relay" in page.read_text()
