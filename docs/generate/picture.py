"""Draws docs/img/demo.gif: the first seconds of examples/demo.yaml, from the simulator."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

from et_bringup.resources import examples_dir
from et_design.designer import design
from et_report.markers import layout
from et_report.markers.palette import FAINT, FLASH, FOLLOWER, INK, LEADER, MUTED
from et_report.markers.scene import Scene, scene_for
from et_scenario import load_scenario
from et_scenario.files import atomic_write
from et_sim.simulator import simulate
from et_sim.trace import Trace

OUTPUT = Path(__file__).resolve().parents[1] / "img" / "demo.gif"
SECONDS, FRAME_SECONDS, COLOURS = 8.0, 0.06, 32


def draw_fleet(axes: Any, scene: Scene, trace: Trace, now: float, period: float) -> None:
    """A link is lit if its sender broadcast in the last few ticks."""
    pose = scene.pose(trace.states[np.abs(trace.times - now).argmin()])
    recent = (trace.broadcast_times <= now) & (trace.broadcast_times > now - 4 * period)
    lit = np.isin(scene.links[:, 0], trace.broadcast_robots[recent])
    paths = layout.curves(scene.places[scene.links], scene.bends, 16)
    rods = np.stack([pose.anchors, pose.bodies], axis=1)
    for lines, colour, width in ((paths, FAINT, 1.0), (paths[lit], FLASH, 2.2), (rods, INK, 1.2)):
        axes.add_collection(LineCollection(list(lines), colors=colour, linewidths=width))
    axes.plot(*pose.anchors.T, "o", color=INK, ms=3)
    axes.plot(*pose.bodies[1:].T, "o", color=FOLLOWER, ms=10)
    axes.plot(*pose.bodies[0], "o", color=LEADER, ms=11)
    axes.text(*scene.places[0] - [0, 1], "leader", ha="center", color=LEADER)
    low, high = scene.places.min(axis=0), scene.places.max(axis=0)
    axes.set(xlim=(low[0] - 0.5, high[0] + 0.5), ylim=(low[1] - 0.9, high[1] + 0.2), aspect=1)
    axes.set_axis_off()


def draw_counts(figure: Figure, trace: Trace, now: float, period: float) -> None:
    every_tick = trace.states.shape[1] * (round(now / period) + 1)
    facts = {
        "time": f"{now:.1f} s",
        "tracking error Σ‖ε‖²": f"{np.interp(now, trace.error_times, trace.errors):.4f}",
        "messages sent": f"{(trace.broadcast_times <= now).sum():,}",
        "if sent at every tick": f"{every_tick:,}",
    }
    for row, (label, value) in enumerate(facts.items()):
        figure.text(0.79, 0.86 - 0.22 * row, label, color=MUTED)
        figure.text(0.79, 0.77 - 0.22 * row, value, color=INK, size=17)


def frame(scene: Scene, trace: Trace, now: float, period: float) -> Image.Image:
    figure = Figure(figsize=(8, 3.3), dpi=100)
    draw_fleet(figure.add_axes((0, 0, 0.77, 1)), scene, trace, now, period)
    draw_counts(figure, trace, now, period)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    return Image.frombytes("RGBA", size, pixels).convert("RGB")


def main() -> None:
    demo = design(load_scenario(examples_dir() / "demo.yaml"))
    scene, trace, period = scene_for(demo.scenario), simulate(demo), demo.fleet.shared.period
    frames = [frame(scene, trace, now, period) for now in np.arange(0, SECONDS, FRAME_SECONDS)]
    palette = frames[0].quantize(COLOURS, method=Image.Quantize.MAXCOVERAGE)
    first, *rest = (one.quantize(palette=palette, dither=Image.Dither.NONE) for one in frames)
    with atomic_write(OUTPUT, binary=True) as file:
        duration = round(1000 * FRAME_SECONDS)
        first.save(file, "GIF", save_all=True, append_images=rest, duration=duration, loop=0)


if __name__ == "__main__":
    main()
