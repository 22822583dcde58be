"""Refuse at once a fleet whose design would take much more than a minute."""

from et_core.errors import InputError
from et_core.laws import law_named
from et_design.rounding import round_down
from et_design.tuning import MOST_TICKS
from et_scenario.model import Scenario

# The spectra of M take a time that grows as N³.
_MOST_UNDIRECTED, _MOST_DIRECTED = 5000, 3500
_NEVER_REFUSED = 200
_SECONDS = 60


def check_size(scenario: Scenario) -> None:
    law, count = scenario.controller.law, len(scenario.graph.followers)
    if not law_named(law).relays and count > (most := most_followers(scenario)):
        raise InputError(
            f"graph.followers: {count:,} followers would take too long to design for. Law {law} "
            f"allows up to {most:,} followers like these, which takes about a minute: use law "
            "relay, which has no such limit"
        )


def check_ticks(seconds: float, period: float) -> None:
    """Refuse a period that gives a trial of this many seconds too many ticks."""
    if seconds / period > MOST_TICKS:
        raise InputError(
            f"controller.period: at {period:g} s, one trial of {seconds:.3g} s has "
            f"{seconds / period:.2g} ticks, but the limit is {MOST_TICKS:,}: lengthen the "
            "period, or shorten simulation.duration"
        )


def most_followers(scenario: Scenario) -> int:
    """Return the most followers that a coupled law allows. The costs are fitted to timings."""
    states = len(scenario.plant.A)
    each = 0.025 + 6e-4 * states**2 if scenario.goal else 4e-7 * states**3
    spectra = _MOST_UNDIRECTED if scenario.graph.undirected else _MOST_DIRECTED
    return max(_NEVER_REFUSED, min(spectra, int(round_down(_SECONDS / each, 2))))
