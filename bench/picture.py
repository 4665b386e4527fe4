"""Draws the README's picture from what the jobs `lap-single` and `large-methods` last measured."""

import json
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from harness import BUILD, ROOT
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

INSTANCE = "nug30"
matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "admit", "font.size": 9})


def measured(job: str) -> Any:
    if not (BUILD / f"{job}.json").exists():
        raise SystemExit(f"The picture needs the figures of `./run compare {job}`.")
    return json.loads((BUILD / f"{job}.json").read_text())


def draw_linear(axes: Axes) -> None:
    figures = measured("lap-single")
    sizes, ratios = figures["sizes"], np.array(list(figures["ratios"].values()))
    families = axes.plot(sizes, ratios.T, color="0.75", linewidth=0.8)
    families[0].set_label("each family of costs")
    axes.plot(sizes, np.exp(np.log(ratios).mean(0)), "o-", label="geometric mean")
    axes.axhline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", yscale="log", xlabel="n", ylabel="fastest peer's time over admit's")
    axes.set_title("Linear problems, beside SciPy, lapx and lapcpp")
    axes.set_xticks(sizes, map(str, sizes))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend(loc="upper left", frameon=False)


def draw_bounds(axes: Axes) -> None:
    methods = measured("large-methods")[INSTANCE]
    bars = axes.barh(list(methods), [gap for gap, _ in methods.values()])
    labels = [f"{gap:.1f}% in {seconds:.2g} s" for gap, seconds in methods.values()]
    axes.bar_label(bars, labels, padding=4)
    axes.invert_yaxis()
    axes.margins(x=0.55)
    axes.set(xlabel="distance from the optimum, %", title=f"Certified bounds of the QAP {INSTANCE}")


def save(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, metadata={"Creator": None, "Date": None})
    print(f"\nWrote {path.relative_to(ROOT)}.")


def draw(_folder: Path) -> None:
    figure = Figure(figsize=(8.4, 3), layout="constrained")
    for axes, fill in zip(figure.subplots(1, 2), (draw_linear, draw_bounds), strict=True):
        fill(axes)
    save(figure, ROOT / "docs" / "benchmarks.svg")


JOBS = {"picture": draw}
