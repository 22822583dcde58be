"""`design` and `simulate` at the command line, and wrong input to any command."""

import json
import subprocess
import sys

import pytest

from et_fleet import __version__
from et_fleet.cli import main
from et_scenario.parameter_file import read_parameters
from support.processes import et_fleet
from support.scenarios import small, written

pytestmark = pytest.mark.filterwarnings("error")


def test_design_prints_one_json_object_and_writes_the_same_gain(tmp_path):
    done = et_fleet("design", written(small(), tmp_path), "-o", "p.yaml", "--json", cwd=tmp_path)
    result = json.loads(done.stdout)
    keys = "law period K Y Q R theta mu nu sigma alpha omega gamma rho delta delta_certified"
    assert result.keys() >= set(keys.split())
    assert read_parameters(tmp_path / "p.yaml")["follower_3"].shared.K.tolist() == result["K"]


def test_simulate_prints_its_figures_and_writes_a_report(tmp_path, capsys):
    scenario, report = str(written(small(), tmp_path)), tmp_path / "r.html"
    assert main(["simulate", scenario, "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert main(["simulate", scenario, "--report", str(report)]) == 0
    summary = capsys.readouterr().out
    assert f"{figures['messages']} (at every tick it would be 1,600)" in summary
    assert "not covered" in summary and str(figures["messages"]) in report.read_text()


@pytest.mark.parametrize(
    ("command", "flag"),
    [("design", "-o"), ("simulate", "--report"), ("run", "--report"), ("run", "--record")],
)
def test_a_wrong_scenario_exits_2_and_leaves_an_old_output_whole(tmp_path, capsys, command, flag):
    scenario = written(small(controller={"perod": 0.01}), tmp_path)
    (output := tmp_path / "old").write_text("precious")
    assert main([command, str(scenario), flag, str(output)]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and all(
        word in printed.err for word in (scenario.name, "perod", "period")
    )
    assert output.read_text() == "precious"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["design", "scenario.yaml", "-o", "scenario.yaml"], "would replace the input"),
        (["design", "scenario.yaml", "-o", "no/such/folder.yaml"], "no/such"),
        (["design", "absent.yaml"], "absent.yaml"),
        (["run", "scenario.yaml", "--report", "x", "--record", "x"], "another output"),
        (["run", "scenario.yaml", "--domain", "999"], "--domain"),
        (["run", "scenario.yaml", "--namespace", "my fleet"], "not a ROS namespace"),
    ],
)
def test_a_wrong_argument_exits_2_and_is_named(tmp_path, monkeypatch, capsys, arguments, cause):
    before = written(small(), tmp_path).read_text()
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / "scenario.yaml").read_text() == before


def test_the_version_is_told_with_no_library_loaded():
    code = "import sys, et_fleet.cli; et_fleet.cli.make_parser(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "cvxpy", "jsonschema", "matplotlib", "networkx", "tqdm"} & set(loaded)
    assert et_fleet("--version").stdout == f"et-fleet {__version__}\n"


def test_a_run_too_long_for_memory_is_refused(tmp_path, capsys):
    scenario = written(small(controller={"period": 1e-5}, simulation={"duration": 1e8}), tmp_path)
    assert main(["simulate", str(scenario)]) == 2
    assert "simulation.duration" in capsys.readouterr().err
