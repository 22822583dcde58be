"""What a recorded leader becomes: a motion of the model, and a part of a scenario."""

import numpy as np
import pytest
import yaml
from leader_samples import TIMES, errors, mapping, masses, read, rows, saved, text
from scipy.signal import lsim

from et_core.errors import InputError
from et_fleet import write_scenario
from et_scenario import dump_scenario, load_scenario, parse_scenario, scenario_mapping


def test_a_clean_trace_is_unchanged():
    trace = read(rows())
    assert np.array_equal(np.c_[trace.times, trace.states], rows())
    assert trace.notes == ()
    assert errors(trace)[2] < 1e-4


@pytest.mark.parametrize("columns", [[1, 2, 3, 4], [1, 2, None, None], [None, None, 3, 4]])
@pytest.mark.parametrize("noise", [0.001, 0.02])
def test_noise_on_uneven_samples_is_smoothed_away_and_the_notes_say_so(columns, noise, tmp_path):
    random = np.random.default_rng(1)
    values = rows(np.r_[0, np.cumsum(random.uniform(0.005, 0.035, 2000))])
    values[:, 1:] += noise * random.normal(size=(len(values), 4))
    trace = read(saved(tmp_path, text(values)), columns=columns)
    position, speed, acceleration = errors(trace)
    assert position < (noise if columns[0] else 3 * noise)
    assert speed < 3 * noise
    assert acceleration < 0.1 + 5 * noise
    moved = float(trace.notes[-1].split(" by ")[1].split()[0])
    assert moved == pytest.approx(noise, rel=0.15)
    states, rates = trace.at(np.linspace(0, trace.duration, 5000))
    np.testing.assert_allclose(rates[:, :2], states[:, 2:], atol=2e-4)


def test_positions_count_before_speeds_that_disagree():
    trace = read(rows() * [1, 1, 1, 1.1, 1.1])
    assert max(errors(trace)) < 1e-3
    assert "changed column 3 by 0.06" in trace.notes[0]


def test_waypoints_are_met():
    waypoints = np.array([[0, 0, 0], [4, 5, 1], [10, 6, 0]])
    states, _ = read(waypoints, masses(1)).at(waypoints[:, 0])
    np.testing.assert_allclose(states, waypoints[:, 1:], atol=1e-3)


def test_a_long_gap_is_crossed_without_running_away(tmp_path):
    values = rows(axes=1)[:, [0, 2]]
    values[200:, 0] += 600
    trace = read(saved(tmp_path, text(values, "t,v")), masses(1))
    assert np.abs(trace.states[:, 1]).max() < 1.1
    assert "filled in gaps of up to 600 s; the longest is before line 202" in trace.notes[-1]


def test_the_states_of_any_model_follow_from_one_that_shows_them(tmp_path):
    """Two masses on a spring, with a motor on the first; only the second is recorded."""
    A = np.array([[0, 1, 0, 0], [-4, -0.5, 4, 0], [0, 0, 0, 1], [2, 0, -2, -0.1]])
    B, times = np.array([[0], [3], [0], [0]]), np.arange(0, 20, 0.002)
    _, _, states = lsim((A, B, np.eye(4), 0 * B), np.sin(1.1 * times), times)
    path = saved(tmp_path, text(np.c_[times, states[:, 2]][::50], "t,load"))
    trace = read(path, {"A": A, "B": B}, columns=[None, None, "load", None])
    np.testing.assert_allclose(trace.at(times[1000:-1000])[0], states[1000:-1000], atol=2e-3)


def test_a_hidden_state_that_would_run_away_is_refused(tmp_path):
    cart_and_pole = {"A": [[0, 1, 0, 0], [0] * 4, [0, 0, 0, 1], [0, 0, 9, 0]], "B": [0, 1, 0, -1]}
    with pytest.raises(InputError, match="state 2, state 3 would grow without bound"):
        read(saved(tmp_path, text(rows())), cart_and_pole, columns=["x", "vx", None, None])


def test_angles_are_unwrapped():
    wrapped = np.c_[TIMES, (2 * TIMES + np.pi) % (2 * np.pi) - np.pi, 2 + 0 * TIMES]
    trace = read(wrapped, {**masses(1), "angles": [0]})
    np.testing.assert_allclose(trace.states[:, 0], 2 * TIMES, atol=1e-9)


def test_a_scenario_starts_at_its_trace_and_lasts_as_long(tmp_path):
    path = saved(tmp_path, text(rows()[20:]))
    given = scenario_mapping(parse_scenario(mapping(None)))
    given["graph"]["offsets"] = {1: [-1, 2, 0, 0]}
    given["simulation"] = {"leader_trace": path.name}
    scenario = load_scenario(saved(tmp_path, yaml.safe_dump(given), "scenario.yaml"))
    assert scenario.driven
    assert scenario.simulation.duration == pytest.approx(19)
    starts = rows()[20, 1:] + [[0, 0, 0, 0], [-1, 2, 0, 0]]
    np.testing.assert_allclose(scenario.simulation.initial_states, starts, atol=1e-6)

    written = yaml.safe_load(dump_scenario(scenario))
    assert parse_scenario(written).simulation.leader_trace is scenario.simulation.leader_trace
    path.write_text(text(rows()))
    assert parse_scenario(written).simulation.leader_trace.duration == 20


def test_rows_are_written_out_with_their_scenario():
    written = dump_scenario(parse_scenario(mapping(rows()[:30])))
    assert np.array_equal(
        read(yaml.safe_load(written)["simulation"]["leader_trace"]).times, TIMES[:30]
    )


def test_many_rows_are_written_beside_their_scenario(tmp_path):
    many = rows(np.arange(6000) / 100)
    write_scenario(parse_scenario(mapping(many)), tmp_path / "fleet.yaml")
    assert (tmp_path / "fleet.yaml").stat().st_size < 2000
    trace = load_scenario(tmp_path / "fleet.yaml").simulation.leader_trace
    assert np.array_equal(np.c_[trace.times, trace.states], many)


@pytest.mark.parametrize(
    ("trace", "others", "message"),
    [
        (rows(), {"duration": 21}, "duration: is longer than the leader's trace.* 20 s"),
        (rows(), {"leader_input": [[0, 1, 1]]}, "leader_input: .*keep one of the two"),
        (rows()[:, :3], {}, "the time and then the 4 states"),
        (rows()[[0, 2, 1]], {}, "row 3: the time.* goes back"),
        ("absent.csv", {}, "there is no .*absent.csv"),
    ],
)
def test_a_trace_that_does_not_fit_its_scenario_is_refused(trace, others, message):
    with pytest.raises(InputError, match=message):
        parse_scenario(mapping(trace, **others))
