"""What a check varies and what it does not. Its failure rate covers only what is varied."""

from et_scenario.model import Scenario
from et_sim.made_leaders import driven_at_random
from et_sim.trials import left_to_chance
from et_sim.varied_recordings import Variations, share_of_limit

_RANDOM_LEADER = "the leader's input"


def varied(scenario: Scenario) -> list[str]:
    """Name what differs from trial to trial."""
    played = bool(scenario.simulation.leader_trace and _ways(scenario)[0])
    return [*left_to_chance(scenario), *["the recording"] * played]


def scope(scenario: Scenario) -> str:
    """Say in words which runs the failure rate is for."""
    if not varied(scenario):
        return "Nothing is random, so all trials are the same run. They give no failure rate."
    drawn = [name for name in left_to_chance(scenario) if name != _RANDOM_LEADER]
    leader, fixed = _leader(scenario)
    anew = f" Each trial draws new random values for {_listed(drawn)}." if drawn else ""
    fixed.append("anything else in the scenario")
    return f"The failure rate is for runs behind {leader}.{anew} Not varied: {_listed(fixed)}."


def _leader(scenario: Scenario) -> tuple[str, list[str]]:
    """Return a phrase for the leader, and the parts of its motion that are not varied."""
    simulation = scenario.simulation
    if driven_at_random(scenario):
        return "random leaders that start, reverse and stop as suddenly as their limits allow", []
    if not (trace := simulation.leader_trace):
        if simulation.leader_input is None:
            return "a leader with no input", []
        return "a leader that follows simulation.leader_input", ["the leader's motion"]
    done, fixed = _ways(scenario)
    whole = simulation.duration >= trace.duration * (1 - 1e-6)
    leader = "one recording" if whole else f"the first {simulation.duration:g} s of one recording"
    share = share_of_limit(scenario)
    uses = "" if share is None else f" (which use {share:.0%} of leader_max_input)"
    return ", ".join([leader, *filter(None, [_listed(done)])]), [f"its manoeuvres{uses}", *fixed]


def _ways(scenario: Scenario) -> tuple[list[str], list[str]]:
    """Return the ways in which the recording is varied, and the ways in which it is not."""
    variations = Variations(scenario)
    slowest, fastest = variations.paces
    ways = [
        (variations.mirrored, "mirrored", "its direction"),
        (slowest < fastest, f"played at {slowest:g} to {fastest:g} times its speed", "its speed"),
        (variations.easing, "started at a random point", "its start"),
    ]
    return [way for done, way, _ in ways if done], [kept for done, _, kept in ways if not done]


def _listed(phrases: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))
