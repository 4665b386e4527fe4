"""Capacities, the k best, warm starts and costs on demand, on one thread."""

import importlib
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from harness import header, python_package, row
from linear import least_seconds, package
from scipy.spatial.distance import cdist


def min_cost_flow(costs: Any, capacities: Any) -> tuple[int, float]:
    """OR-Tools' optimum, and its seconds without building the graph."""
    flow = importlib.import_module("ortools.graph.python.min_cost_flow").SimpleMinCostFlow()
    rows, columns = costs.shape
    i, j = np.indices(costs.shape).reshape(2, -1)
    flow.add_arcs_with_capacity_and_unit_cost(i, rows + j, np.ones_like(i), costs.ravel())
    sink = np.full(columns, rows + columns)
    flow.add_arcs_with_capacity_and_unit_cost(rows + np.arange(columns), sink, capacities, 0 * sink)
    flow.set_nodes_supplies(np.r_[np.arange(rows), sink[0]], np.r_[np.ones(rows, int), -rows])
    start = time.perf_counter()
    flow.solve()
    return flow.optimal_cost(), time.perf_counter() - start


def features(_folder: Path) -> None:
    admit, random = python_package(), np.random.default_rng(1)
    header("Job", "admit, ms", "Beside", "Its ms", "Ratio")

    def compare(job: str, seconds: float, peer: str, theirs: float) -> None:
        row(job, 1e3 * seconds, peer, 1e3 * theirs, theirs / seconds)

    costs = (1e6 * cdist(random.random((100_000, 2)), random.random((20, 2)))).astype(int)
    capacities = np.full(20, 5000)
    optimum, theirs = min_cost_flow(costs, capacities)
    if admit.solve_linear(costs, capacities=capacities).objective != optimum:
        raise SystemExit("OR-Tools finds another optimum")
    seconds = least_seconds(lambda: admit.solve_linear(costs, capacities=capacities, threads=1))
    compare(
        "100,000 points into 20 centres of 5000 places", seconds, "OR-Tools' min-cost flow", theirs
    )

    if fastlap := package("fastlap"):
        small = random.random((30, 30))
        if not np.isclose(
            fastlap.solve_lap_kbest(small, 100)[-1][0], admit.solve_k_best(small, 100)[-1].objective
        ):
            raise SystemExit("fastlap finds another 100th value")
        seconds = least_seconds(lambda: admit.solve_k_best(small, 100, threads=1))
        compare(
            "The 100 best, n = 30",
            seconds,
            "fastlap",
            least_seconds(lambda: fastlap.solve_lap_kbest(small, 100)),
        )

    x, y = random.random((2, 2000, 2))
    start = admit.solve_linear(cdist(x, y))
    x[:20] = random.random((20, 2))
    moved = cdist(x, y)
    warm = least_seconds(lambda: admit.solve_linear(moved, start=start, threads=1))
    cold = least_seconds(lambda: admit.solve_linear(moved, threads=1))
    compare("Warm start, 1% of 2000 points moved", warm, "A cold start", cold)


def solve_clouds(n: int) -> tuple[float, float, str]:
    admit = python_package()
    x, y = np.random.default_rng(1).random((2, n, 3))
    start = time.perf_counter()
    found = admit.solve_points(x, y, threads=1)
    seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    return seconds, megabytes, admit.verify(x, y, result=found).status


def points(_folder: Path) -> None:
    header("Points in a cube, `sqeuclidean`", "Seconds", "MB", "Verified as")
    for n in (10_000, 50_000):
        with ProcessPoolExecutor(1) as pool:
            row(n, *pool.submit(solve_clouds, n).result())


JOBS = {"lap-features": features, "lap-points": points}
