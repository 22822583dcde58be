"""The paper's table beside ours, in text."""

from collections.abc import Sequence

from tabulate import tabulate

from et_fleet.studies.paper import Column, Reproduction

NOTES = (
    "Our figures come from examples/paper-1.yaml to paper-4.yaml. Simulation 1 uses Theorem 1 on "
    "the directed path. Simulations 2 and 3 use Theorems 2 and 1 on the undirected path. "
    "Simulation 4 uses a self-triggered law on the directed path.",
    "* Simulation 4 is a reconstruction. Its law is that of Zhu and Jiang (2015), and the paper "
    "gives only its constants. Our version was not checked against their text. Of eight rules that "
    "were tried, it came nearest to the paper's figures, so that agreement is not an independent "
    "check.",
    "Counts, gaps and J differ because the paper gives no initial states, and event times are "
    "chaotic. The size of our initial states was chosen to fit the first half's counts, so only "
    "the second half is an independent check.",
    "Δ depends on Θ, which the paper does not give either. In Simulation 3 we get the paper's Δ "
    "only if we use ϑ in place of 1/ϑ.",
    "Our bound is for the long run. At 18 s the thresholds' decaying term is still far above γ, so "
    "J can be above the bound.",
    "The bounds on the gaps between events assume that the trigger is checked continuously. Ours "
    "is checked once per millisecond.",
)


def header(reproductions: Sequence[Reproduction]) -> list[str]:
    titles = ["Simulation"]
    for each in reproductions:
        titles += [f"{each.number}: paper", f"{each.number}: ours" + "*" * each.is_reconstruction]
    return titles


def rows(reproductions: Sequence[Reproduction]) -> list[list[str]]:
    columns = [column for each in reproductions for column in (each.paper, each.ours)]
    cells = [_cells(column) for column in columns]
    return [[label, *(column[label] for column in cells)] for label in cells[0]]


def table(reproductions: Sequence[Reproduction]) -> str:
    titles = header(reproductions)
    sides = ["left", *["right"] * (len(titles) - 1)]
    return str(tabulate(rows(reproductions), titles, disable_numparse=True, colalign=sides))


def _cells(column: Column) -> dict[str, str]:
    ((first_gain, second_gain),) = column.K
    early, late = column.min_gap_by_half
    least = min((gap for gap in (early, late) if gap is not None), default=None)
    return {
        "K₁": _number(first_gain, ".2f"),
        "K₂": _number(second_gain, ".2f"),
        "α": _number(column.alpha),
        "ρ": _number(column.rho),
        "Δ, the paper's bound": _number(column.delta),
        "our certified bound": _number(column.delta_certified, ".2e"),
        "J, 18 to 20 s": _number(column.final_error, ".2e"),
        "events": f"{column.events:,}",
        "events, 0 to 10 s": f"{column.events_by_half[0]:,}",
        "events, 10 to 20 s": f"{column.events_by_half[1]:,}",
        "least gap (ms)": _milliseconds(least),
        "least gap, 0 to 10 s": _milliseconds(early),
        "least gap, 10 to 20 s": _milliseconds(late),
        "bound on gaps (ms)": _milliseconds(column.min_gap_bound, ".1e"),
        "π, long-run bound (ms)": _milliseconds(column.pi, ".1e"),
    }


def _number(value: float | None, form: str = ".3g") -> str:
    return "–" if value is None else format(value, form)


def _milliseconds(seconds: float | None, form: str = ".1f") -> str:
    return _number(seconds and 1000 * seconds, form)
