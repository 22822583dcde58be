"""`examples/field.yaml` (true pendulums swinging by 0.5 rad, sensor noise and a bias) is simulated
over seeds 1 to 20 on ever worse links. Its own links are those of the second row. A lost broadcast
is lost for good here, where DDS would send it again.
"""

from statistics import median

from docs.generate.blocks import table
from et_fleet import simulate_many, vary
from support.scenarios import designed, example

_SEEDS = range(1, 21)
_LINKS = [(0.0, 0.0), (0.1, 0.02), (0.2, 0.035), (0.3, 0.05), (0.4, 0.075), (0.5, 0.1)]


def measure() -> str:
    rows = []
    for loss, delay in _LINKS:
        design = designed(example("field", world={"loss": loss, "delay": delay}))
        traces = simulate_many((vary(design, seed=seed) for seed in _SEEDS), samples=1)
        errors, messages = [t.final_error for t in traces], [t.messages for t in traces]
        rows.append(
            [
                f"{loss:.0%}",
                f"{1000 * delay:.0f} ms",
                *(f"{pick(errors):.3g}" for pick in (min, median, max)),
                *(f"{pick(messages):,.0f}" for pick in (median, max)),
            ]
        )
    head = ["Loss", "Delay", "Final error, least", "Median", "Worst", "Messages, median", "Most"]
    return f"{table(head, rows)}\n\nThe error at the start is {traces[0].errors[0]:.3g}."
