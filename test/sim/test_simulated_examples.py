"""The shipped examples reach the figures that are claimed for them."""

import numpy as np
import pytest

from et_fleet import simulate, simulate_many, vary
from support.scenarios import designed, example


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "reference"),
    [("paper-1", [1277, 976]), ("paper-2", [1191, 895]), ("paper-3", [1893, 1044])],
)
def test_the_papers_simulations_give_the_reference_counts(name, reference):
    """Rounding alone moves one run's counts by a tenth, so this takes the mean of many."""
    design = designed(example(name))
    starts = design.scenario.simulation.initial_states
    runs = simulate_many(vary(design, initial_states=starts * (1 + k * 1e-9)) for k in range(32))
    counts, figures = [run.figures()["events_by_half"] for run in runs], runs[0].figures()
    assert np.mean(counts, axis=0) == pytest.approx(reference, rel=0.15)
    assert figures["messages"] == figures["events"] + 21 + 20
    assert figures["final_error"] < 2e-4


def test_the_demo():
    trace = simulate(designed(example("demo")))
    assert trace.final_error < 1e-3 and trace.messages < 4000


@pytest.mark.slow
def test_the_field_over_twenty_seeds():
    design = designed(example("field"))
    traces = simulate_many(vary(design, seed=seed) for seed in range(20))
    assert max(trace.final_error for trace in traces) <= 0.05
    assert max(trace.messages for trace in traces) <= 6500
    assert len({trace.final_error for trace in traces}) == 20


@pytest.mark.slow
def test_the_field_stays_bounded_on_a_far_worse_radio():
    trace = simulate(designed(example("field", world={"loss": 0.3, "delay": 0.05})))
    assert trace.final_error < trace.errors[0] / 10


@pytest.mark.slow
@pytest.mark.parametrize("law", ["theorem1", "relay"])
@pytest.mark.parametrize("drive", ["differential", "holonomic"])
def test_the_formation_holds_to_five_centimetres(law, drive):
    design = designed(
        example("formation", controller={"law": law}, robot={"drive": {"type": drive}})
    )
    trace = simulate(design)
    apart = trace.states[:, :1] + design.scenario.graph.offsets - trace.states[:, 1:]
    assert np.linalg.norm(apart[trace.times > 5, :, :2], axis=-1).max() < 0.05
    assert trace.messages < 7 * 30 * 100 / 10
    assert np.ptp(trace.states[:, 0, 1]) > 2  # The leader did drive a curve.
    assert trace.inputs[..., 1].any() == (drive == "holonomic")  # Only these can move sideways.
