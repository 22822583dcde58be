"""A verdict in words, for the terminal and the report alike."""

import math
from collections.abc import Iterator

from et_design.result import Design
from et_design.rounding import round_up
from et_fleet.checking.verdict import CONFIDENCE, Spread, Trial, Verdict


def headline(verdict: Verdict) -> str:
    if verdict.failures:
        return f"the goal was missed in {verdict.failures:,} of {_trials(verdict)}"
    held = f"the goal held in {verdict.trials:,} of {_trials(verdict)}"
    return held if verdict.passed else f"the design is refused, although {held}"


def rows(verdict: Verdict, replay: str) -> Iterator[tuple[str, str]]:
    yield "check", f"{'passed' if verdict.passed else 'failed'}: {headline(verdict)}"
    if verdict.failure_rate_bound is not None:
        rate = round_up(100 * verdict.failure_rate_bound, 2)
        yield "failure rate", f"at most {rate:g}%, with {CONFIDENCE:.0%} confidence"
    elif verdict.fails_only_through_nodes:
        yield "failure rate", "not known, because a trial missed the goal only in the nodes' code"
    yield "varied", verdict.scope
    if again := len(verdict.node_runs):
        worst = f"the worst {again} trials" if again > 1 else "the worst trial"
        outcome = _node_outcome(verdict)
        yield "the nodes", f"{worst} ran again with the nodes' own safety checks: {outcome}"
    for key, spread in verdict.spreads.items():
        median, high, worst = (_error(spread.share(part)) for part in (0.5, 0.95, 1))
        yield key, f"goal {spread.goal:g}; median {median}, 95% within {high}, worst {worst}"
        yield "  its bound", _bound(spread)
    if (wanted := verdict.design.scenario.min_separation) and verdict.min_separation is not None:
        yield "min_separation", f"goal {wanted:g}; least {verdict.min_separation:.3g}"
    if verdict.messages is not None:
        yield "messages", f"{verdict.messages:,} (median)"
    yield "worst trial", "; ".join([_seed(verdict.ranked[0]), *verdict.ranked[0].misses])
    yield "replay it", replay
    if verdict.failures and verdict.design.scenario.world.loss:
        yield "to try", _cure_for_loss(verdict.design)


def _node_outcome(verdict: Verdict) -> str:
    if verdict.node_failures:
        return f"{verdict.node_failures} missed"
    if verdict.failures:
        return "no new miss. Their timing and losses differ, so the first misses still count"
    return "the goal held"


def _cure_for_loss(design: Design) -> str:
    cures = [f"controller.copies: {design.fleet.leader.copies + 1} or more"]
    if design.fleet.leader.drift is not None:
        cures.append("a lower controller.drift")
    if design.fleet.shared.relays:
        cures.append(f"a {'longer ' * design.scenario.lags}graph.time_gap")
    return f"if lost broadcasts caused the miss, design again with {', or '.join(cures)}"


def _seed(run: Trial) -> str:
    return f"seed {run.seed}{', through the nodes' * run.through_nodes}"


def _trials(verdict: Verdict) -> str:
    return f"{verdict.trials:,} trial{'s' * (verdict.trials > 1)}"


def _error(value: float) -> str:
    return f"{value:.3g}" if math.isfinite(value) else "unbounded"


def _bound(spread: Spread) -> str:
    if spread.bound is None:
        return "none is proved"
    but = f", but does not cover {'; '.join(spread.not_covered)}" if spread.not_covered else ""
    return f"{round_up(spread.bound):g}, proved{but}"
