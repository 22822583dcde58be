"""Gains of their own for followers that obey more slowly than the rest."""

from dataclasses import replace

from et_core.config import FleetConfig, Shared
from et_design.assembly import assemble
from et_design.gain import gain_for
from et_design.observers import with_observers
from et_design.values import Draft

_TUNED_TO_LAG = ("K", "Y", "actuator_gain", "actuator_lag", "observer_gain")


def with_own_gains(fleet: FleetConfig, draft: Draft) -> FleetConfig:
    """Give each follower with an `extra_lag` the gains that the fleet's Q and R yield for it."""
    extras = [draft.scenario.interfaces[each.name].drive.extra_lag for each in fleet.followers]
    if not any(extras):
        return fleet
    own = {extra: _slower(fleet.shared, draft, extra) for extra in set(extras) if extra}
    followers = (
        replace(follower, own=own[extra]) if extra else follower
        for follower, extra in zip(fleet.followers, extras, strict=True)
    )
    return replace(fleet, followers=tuple(followers))


def _slower(shared: Shared, draft: Draft, extra: float) -> Shared:
    world = replace(draft.scenario.world, actuator_lag=draft.scenario.world.actuator_lag + extra)
    scenario = replace(draft.scenario, world=world)
    slow = replace(
        draft, scenario=scenario, gain=gain_for(scenario, draft.weighting, draft.controller)
    )
    tuned = with_observers(assemble(slow), slow).shared
    later = tuned.formation.reaction - assemble(draft).shared.formation.reaction
    formation = replace(shared.formation, reaction=shared.formation.reaction + later)
    return replace(
        shared, formation=formation, **{name: getattr(tuned, name) for name in _TUNED_TO_LAG}
    )
