"""From a scenario to a design. `attempt` shows all the steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from et_core.errors import InputError
from et_core.laws import law_named
from et_core.prediction import make_predictor
from et_design.build import in_its_world, on_the_model
from et_design.formation.fitting import formation_warnings, separation_warnings
from et_design.formation.settings import with_shape_time
from et_design.max_error import proved, tested
from et_design.progress import counting
from et_design.refusal import Unmet, unproved
from et_design.result import Design
from et_design.search import tracking
from et_design.size_limit import check_size
from et_design.values import Progress, Proposal, Weighting
from et_design.weighting import weighting_for
from et_scenario.model import Scenario


def design(scenario: Scenario, *, by_paper: bool = False) -> Design:
    """Design a controller that meets the scenario's goal, and bound its error where a proof
    applies.

    The input is u = −Kz, where z sums the neighbours' states minus the follower's own.

    Parameters
    ----------
    scenario : Scenario
        The fleet. Values in its `controller` are kept, and the rest are chosen.
    by_paper : bool, optional
        Meet `goal.tracking_error` by the paper's bound Δ and its steps (a) to (e), and not by our
        certified bound.

    Returns
    -------
    Design
        Each robot's settings, the bounds, and any warnings.

    Raises
    ------
    InputError
        If no design meets the goal. The message names what limits it.

    Examples
    --------
    >>> graph = {"followers": 2, "edges": "path", "pinned": [1]}
    >>> result = et_fleet.design(et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01))
    >>> bool(result.delta_certified <= 0.01)
    True
    """
    found, refusal = attempt(scenario, by_paper=by_paper)
    if refusal is not None:
        raise Unmet(refusal, found.controller)
    return found


def attempt(
    scenario: Scenario,
    *,
    by_paper: bool = False,
    by_clock: bool = False,
    progress: Progress | None = None,
) -> tuple[Design, str | None]:
    """Return the design and None, or else the closest design in trials and why it is refused.

    With `by_clock`, a relay that has a `max_error` is tuned to broadcast at an interval.
    `progress` is called at each round of the tuner. A goal that no bound meets raises `Unmet`.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("design takes a Scenario: get one from load_scenario or make_scenario")
    with _errors_prefixed(scenario.source), counting("designing") as shown:
        # 1. Refuse what no controller could do, and settle what does not depend on one.
        _check(scenario, by_paper)
        scenario = with_shape_time(scenario)
        warnings, weighting = formation_warnings(scenario), weighting_for(scenario)
        # 2. Tune what the scenario's controller leaves out.
        for proposal in _proposals(scenario, weighting, by_paper, by_clock, progress or shown):
            # 3. Build the robots' settings, and have the verifiers bound their error.
            found = in_its_world(ideal := on_the_model(scenario, weighting, proposal))
            # 4. Take a proposal that claims a bound only if the verifiers agree.
            claimed = found if scenario.max_error else ideal
            if (doubt := _unverified(claimed, by_paper) if proposal.provable else None) is None:
                break
        if doubt is not None:
            raise unproved(doubt)
        warnings = (*separation_warnings(found, proposal.tried_apart), *warnings)
    if scenario.proves_max_error and found.not_covered:
        left_out = "; ".join(found.not_covered)
        warnings = (f"the proof of goal.max_error does not cover {left_out}", *warnings)
    refusal = proposal.refusal and f"{scenario.source}: {proposal.refusal}"
    return replace(found, warnings=(*found.warnings, *warnings)), refusal


def _proposals(
    scenario: Scenario, weighting: Weighting, by_paper: bool, by_clock: bool, progress: Progress
) -> Iterator[Proposal]:
    """Yield at least one proposal, the best first. Each kind of goal has its own search."""
    if scenario.proves_max_error:
        yield proved.propose(scenario, progress)
    elif scenario.max_error:
        yield tested.propose(scenario, by_clock, progress)
    elif scenario.goal and scenario.goal.tracking_error is not None:
        yield from tracking.proposals(scenario, weighting, by_paper, progress)
    else:
        yield Proposal(scenario.controller)


def _unverified(found: Design, by_paper: bool) -> str | None:
    """Say why the design's bound does not meet its goal, if it does not."""
    goal = found.scenario.goal
    assert goal is not None
    if wanted := goal.max_error:
        bound, claim = found.max_error_certified, f"goal.max_error: {wanted:g} cannot be proved"
        why = found.max_error_uncertified
    else:
        wanted, bound = goal.tracking_error or 0, found.delta if by_paper else found.delta_certified
        claim = f"goal.tracking_error: {wanted:g} cannot be certified"
        why = "; ".join(found.warnings)
    if bound is None:
        return f"{claim}: {why}"
    return None if bound <= wanted else f"{claim}, because the design's bound is {bound:.3g}"


@contextmanager
def _errors_prefixed(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise


def _check(scenario: Scenario, by_paper: bool) -> None:
    controller, law = scenario.controller, law_named(scenario.controller.law)
    check_size(scenario)
    with _errors_prefixed("controller.predictor"):
        make_predictor(controller.predictor, scenario.plant.A, scenario.plant.B)
    if by_paper and not law.theorem:
        raise InputError(f"controller.law: the paper has no bound for {controller.law}")
    missing = [n for n, c in vars(controller.trigger).items() if n in law.constants and c is None]
    if by_paper and scenario.max_error:
        raise InputError(
            "goal.max_error: the paper has no bound for this goal: give only goal.tracking_error"
        )
    if scenario.goal is None or not scenario.goal.bounds_error:
        if missing or any(each is None for each in (controller.period, controller.Q, controller.R)):
            raise InputError(
                "controller: give period, Q, R and the trigger, or give a goal so that the design "
                "can choose them"
            )
        return
    if (delay := scenario.world.delay) >= (duration := scenario.simulation.duration):
        raise InputError(
            f"world.delay: a broadcast takes {delay:g} s, so none arrives within "
            f"simulation.duration, which is {duration:g} s. Check that the delay is in seconds"
        )
    if not law.theorem and (others := [name for name in missing if name != "gamma"]):
        raise InputError(
            f"controller.trigger: give {', '.join(others)}. For law {controller.law}, the design "
            "can choose only gamma"
        )
