"""The example of Cheng and Ugrinovskii (Automatica, 2016): their figures, and ours."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from et_bringup.resources import examples_dir
from et_design.designer import design
from et_design.result import Design
from et_scenario import load_scenario
from et_sim.simulator import simulate
from et_sim.trace import Trace


@dataclass(frozen=True, kw_only=True)
class Column:
    """One simulation's figures, named as in `design --json` and `simulate --json`.

    None is a figure that does not apply, or that the paper does not give.
    """

    K: list[list[float]]
    alpha: float | None = None
    rho: float | None = None
    delta: float | None = None
    delta_certified: float | None = None
    final_error: float
    events: int
    events_by_half: list[int]
    min_gap_by_half: list[float | None]
    min_gap_bound: float | None = None
    pi: float | None = None


#: Simulations 1 to 3, from the paper's table, and Simulation 4, from its text.
QUOTED = (
    Column(
        K=[[5.23, 13.08]],
        alpha=0.0877,
        delta=0.0462,
        final_error=3.4524e-7,
        events=2240,
        events_by_half=[1285, 955],
        min_gap_by_half=[0.0062, 0.0307],
    ),
    Column(
        K=[[5.23, 13.08]],
        delta=0.0462,
        final_error=3.5259e-6,
        events=2091,
        events_by_half=[1217, 874],
        min_gap_by_half=[0.0059, 0.0249],
    ),
    Column(
        K=[[5.23, 13.08]],
        alpha=0.0649,
        delta=0.0462,
        final_error=1.5518e-6,
        events=2979,
        events_by_half=[1993, 986],
        min_gap_by_half=[0.0019, 0.026],
    ),
    Column(
        K=[[2.63, 7.24]],
        final_error=1.8778e-6,
        events=2857,
        events_by_half=[1767, 1090],
        min_gap_by_half=[0.0211, 0.1015],
    ),
)


@dataclass(frozen=True, eq=False)
class Reproduction:
    """One of the paper's four simulations, designed and run here."""

    number: int
    design: Design
    trace: Trace

    @property
    def paper(self) -> Column:
        return QUOTED[self.number - 1]

    @property
    def is_reconstruction(self) -> bool:
        """Whether the paper leaves the law unstated, so that ours is a guess from its constants."""
        return self.design.fleet.shared.law == "self_triggered"

    @property
    def ours(self) -> Column:
        found = self.design.to_json() | self.trace.figures()
        return Column(**{name: found[name] for name in vars(self.paper)})


def reproduce(progress: Callable[[str, int], object] | None = None) -> list[Reproduction]:
    reproductions = []
    for number in range(1, len(QUOTED) + 1):
        designed = design(load_scenario(examples_dir() / f"paper-{number}.yaml"))
        reproductions.append(Reproduction(number, designed, simulate(designed)))
        if progress:
            progress(f"Simulation {number}", 1)
    return reproductions


def to_json(reproductions: Sequence[Reproduction]) -> dict[str, Any]:
    """Return what `et-fleet paper --json` prints."""
    return {
        "simulations": [
            {
                "simulation": each.number,
                "paper": asdict(each.paper),
                "ours": asdict(each.ours),
                "reconstruction": each.is_reconstruction,
            }
            for each in reproductions
        ]
    }
