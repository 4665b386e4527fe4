"""How a QAP's results change with its size: with a time limit, and through SciPy's interface."""

import itertools
import math
import time
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize
from harness import ROOT, header, python_package, row
from matplotlib.figure import Figure
from picture import save

FAMILIES = ("uniform", "grid", "sparse")
# Neighbouring sizes show whether a result jumps.
SIZES = (
    8,
    10,
    12,
    14,
    16,
    18,
    20,
    22,
    23,
    26,
    30,
    31,
    36,
    44,
    54,
    64,
    65,
    80,
    100,
    128,
    160,
    200,
    256,
    257,
    330,
    440,
    600,
)
SECONDS = 1.0


def instance(family: str, n: int, seed: int) -> tuple[Any, Any]:
    """Sparse flows join each facility to about four others, and their locations lie on a grid."""
    random = np.random.default_rng(seed)

    def symmetric(density: float) -> Any:
        upper = np.triu(random.integers(1, 100, (n, n)) * (random.random((n, n)) < density), 1)
        return upper + upper.T

    if family == "uniform":
        return symmetric(1), symmetric(1)
    y, x = np.divmod(np.arange(n), math.isqrt(n))
    return symmetric(0.6 if family == "grid" else 4 / n), abs(x[:, None] - x) + abs(y[:, None] - y)


def sweep(_folder: Path) -> None:
    solve = python_package().solve_qap
    figure = Figure(figsize=(8.4, 3), layout="constrained")
    gaps, times = figure.subplots(1, 2)
    header("Family", "n", "Gap, %", "Seconds", "The stage with the best bound")
    for family in FAMILIES:
        points = []
        for n in SIZES:
            runs = [
                solve(*instance(family, n, seed), time_limit=SECONDS, threads=2) for seed in (1, 2)
            ]
            gap = float(np.mean([100 * (1 - run.bound / run.objective) for run in runs]))
            points.append((gap, max(run.seconds for run in runs)))
            best = next(stage for stage in runs[0].plan if stage.bound == runs[0].bound)
            row(family, n, *points[-1], best.name)
        for axes, values in zip((gaps, times), zip(*points, strict=True), strict=True):
            axes.plot(SIZES, values, ".-", label=family)
    gaps.set(xscale="log", xlabel="n", ylabel="proven gap, % of the objective")
    times.set(
        xscale="log", yscale="log", xlabel="n", ylabel=f"seconds, with a limit of {SECONDS:g}"
    )
    times.legend(frameon=False)
    save(figure, ROOT / "docs" / "sweep.svg")


def drop_in(_folder: Path) -> None:
    """Default options, at every size up to 100. Each time is the least of three runs."""
    ours = python_package().quadratic_assignment
    header(
        "Family", "At least as good", "Our time over SciPy's: mean", "Worst", "At n", "Slowest, s"
    )
    for family in FAMILIES:
        ratios, wins, slowest = {}, 0, 0.0
        for n in range(2, 101):
            a, b = instance(family, n, n)
            values, seconds = {}, {ours: math.inf, scipy.optimize.quadratic_assignment: math.inf}
            for solve, _ in itertools.product(seconds, range(3)):
                start = time.perf_counter()
                values[solve] = solve(a, b, options={"threads": 1} if solve is ours else {}).fun
                seconds[solve] = min(seconds[solve], time.perf_counter() - start)
            ratios[n] = seconds[ours] / seconds[scipy.optimize.quadratic_assignment]
            wins += values[ours] == min(values.values())
            slowest = max(slowest, seconds[ours])
        worst = max(ratios, key=lambda n: ratios[n])
        mean = float(np.exp(np.mean(np.log(list(ratios.values())))))
        row(family, f"{wins} of {len(ratios)}", mean, ratios[worst], worst, slowest)


JOBS = {"sweep-sizes": sweep, "sweep-drop-in": drop_in}
