"""What law relay achieves on the shipped examples."""

from benchmarks.laws import relay_in_the_field, relay_on_the_papers_example
from support.scenarios import example


def test_it_reaches_the_papers_error_with_a_fiftieth_of_its_messages():
    trace = relay_on_the_papers_example()
    assert trace.final_error <= 3.5e-7
    assert trace.messages <= 45


def test_the_relay_example_is_the_world_of_the_field_example():
    assert example("relay", controller=None) == example("field", controller=None)


def test_the_pendulum_predictor_keeps_it_quiet_in_the_field_on_every_seed():
    traces = relay_in_the_field()
    assert len({trace.final_error for trace in traces}) == 20
    assert max(trace.final_error for trace in traces) <= 2e-3
    assert max(trace.messages for trace in traces) <= 600


def test_the_linear_predictor_does_not():
    traces = relay_in_the_field(predictor="linear", drift=0.01)
    assert min(trace.final_error for trace in traces) > 2e-3
    assert min(trace.messages for trace in traces) > 600
