"""Lists of tuples from trackers, and timetables, beside HiGHS and CP-SAT on one thread."""

import itertools
import math
import statistics
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from harness import header, python_package, row, run_peer
from scipy.optimize import milp
from scipy.sparse import csr_array
from scipy.spatial import KDTree

CAP = 5.0
DETECTION = 0.9
GATE = 3.5  # In standard deviations.
# Sensors, targets, targets in a unit of area, and false alarms for each target.
SCENES = (
    (3, 20, 0.1, 0.1),
    (3, 500, 0.02, 0.1),
    (3, 5000, 0.02, 0.1),
    (3, 300, 0.1, 0.1),
    (3, 3000, 0.1, 0.1),
    (3, 500, 0.05, 1.0),
    (4, 100, 0.1, 0.1),
    (4, 1000, 0.05, 0.5),
    (5, 50, 0.05, 0.1),
    (6, 50, 0.02, 0.1),
    (8, 20, 0.005, 0.1),
)
SCHOOLS = ((8, 20, 10), (12, 30, 16), (16, 35, 24), (20, 40, 30))


@dataclass
class Listed:
    tuples: Any
    costs: Any
    keywords: dict[str, Any]
    classes: Any  # For each tuple, its class in each partition, or -1.
    least: Any
    most: Any

    def matrix(self) -> csr_array:
        cells, parts = np.nonzero(self.classes >= 0)
        return csr_array(
            (np.ones(len(cells)), (self.classes[cells, parts], cells)),
            (len(self.least), len(self.costs)),
        )

    def solve(self, **limits: float) -> Any:
        return python_package().solve_tuples(
            self.tuples, self.costs, threads=1, **self.keywords, **limits
        )


def scene(sensors: int, targets: int, density: float, clutter: float, seed: int) -> Listed:
    """Reports have unit noise. A cost is 100 times a log-likelihood ratio against false alarms."""
    random, side = np.random.default_rng(seed), math.sqrt(targets / density)
    truth = side * random.random((targets, 2))
    tuples, sums, squares = np.zeros((1, 0), int), np.zeros((1, 2)), np.zeros(1)
    for _ in range(sensors):
        alarms = side * random.random((int(clutter * targets), 2))
        reports = np.vstack([random.normal(truth[random.random(targets) < DETECTION]), alarms])
        random.shuffle(reports)
        seen = np.maximum(np.count_nonzero(tuples, axis=1), 1)
        near = KDTree(reports).query_ball_point(sums / seen[:, None], GATE * np.sqrt(1 + 1 / seen))
        near[0] = range(len(reports))  # The tuple without any report so far.
        old, new = (
            np.repeat(range(len(near)), [len(x) for x in near]),
            np.concatenate(near).astype(int),
        )
        tuples = np.vstack([np.c_[tuples, np.zeros(len(tuples), int)], np.c_[tuples[old], new + 1]])
        sums = np.vstack([sums, sums[old] + reports[new]])
        squares = np.r_[squares, squares[old] + (reports[new] ** 2).sum(1)]
    seen = np.maximum(np.count_nonzero(tuples, axis=1), 1)
    costs = (squares - (sums**2).sum(1) / seen) / 2 + np.log(seen / density / (2 * np.pi))
    costs += seen * math.log(2 * np.pi * clutter * density / DETECTION) - (
        sensors - seen
    ) * math.log(1 - DETECTION)
    costs = np.rint(100 * costs).astype(int)
    tuples, costs = (x[(seen > 1) & (costs < 0)] for x in (tuples, costs))
    width = tuples.max() + 1
    classes = np.where(tuples > 0, tuples + width * np.arange(sensors), -1)
    ones = np.ones(sensors * width)
    return Listed(tuples, costs, {"dummy": 0, "unmatched_cost": 0}, classes, 0 * ones, ones)


def school(classes: int, periods: int, teachers: int, seed: int) -> Listed:
    """The lessons come from a hidden timetable that fills 90% of the periods.

    Each class has a few teachers. A teacher is absent in a third of the periods in which that
    timetable gives them no lesson.
    """
    random = np.random.default_rng(seed)
    counts, busy = np.zeros((classes, teachers), int), np.zeros((periods, teachers), bool)
    liking = random.random((classes, teachers)) ** 3
    for hour, pupils in itertools.product(range(periods), range(classes)):
        if random.random() < 0.9:
            weights = liking[pupils] * ~busy[hour]
            chosen = random.choice(teachers, p=weights / weights.sum())
            counts[pupils, chosen] += 1
            busy[hour, chosen] = True
    present = busy | (random.random(busy.shape) > 1 / 3)
    tuples = np.argwhere((counts > 0)[:, None] & present)
    group, period, teacher = tuples.T
    sizes = (classes * teachers, classes * periods, periods * teachers)
    own = np.c_[
        group * teachers + teacher, group * periods + period, period * teachers + teacher
    ] + np.cumsum((0, *sizes[:2]))
    rest = np.ones(sum(sizes[1:]))
    keywords = {
        "form": "planar",
        "shape": (classes, periods, teachers),
        "counts": counts,
        "count_axes": (0, 2),
    }
    return Listed(
        tuples,
        random.integers(0, 100, len(tuples)),
        keywords,
        own,
        np.r_[counts.ravel(), 0 * rest],
        np.r_[counts.ravel(), rest],
    )


def highs_result(problem: Listed, **limits: float) -> Any:
    warnings.simplefilter("ignore")  # SciPy passes "threads" on, with a warning.
    options = {"mip_rel_gap": 0, "threads": 1, **limits}
    return milp(
        problem.costs,
        constraints=(problem.matrix(), problem.least, problem.most),
        integrality=1,
        bounds=(0, 1),
        options=options,
    )


def highs(problem: Listed) -> float:
    return float(highs_result(problem).fun)


def cp_sat(problem: Listed) -> float:
    # It brings a HiGHS of its own, so only the child process loads it.
    from ortools.sat.python import cp_model

    model, matrix = cp_model.CpModel(), problem.matrix()
    chosen = [model.new_bool_var("") for _ in problem.costs]
    for cells in np.split(matrix.indices, matrix.indptr[1:-1]):
        model.add_at_most_one(chosen[cell] for cell in cells)
    model.minimize(cp_model.LinearExpr.weighted_sum(chosen, problem.costs.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.solve(model)
    return float(solver.objective_value)


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    python_package()  # Its import is not timed.
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def tracking(_folder: Path) -> None:
    peers = {"HiGHS": highs, **({"CP-SAT": cp_sat} if find_spec("ortools") else {})}
    header(
        "Sensors, targets, density, clutter",
        "Tuples",
        *(f"{name}, s" for name in ("admit", *peers)),
        "Ratio",
        "Worst",
    )
    every = []
    for kind in SCENES:
        times = []
        for seed in (1, 2):
            problem = scene(*kind, seed)
            ours, seconds = timed(partial(problem.solve, time_limit=CAP))
            runs = [run_peer(partial(peer, problem), CAP) for peer in peers.values()]
            if any(
                x.objective and not ours.bound <= round(x.objective) <= ours.objective for x in runs
            ):
                raise SystemExit(f"{kind}: a peer finds another optimum")
            times.append([seconds, *(x.seconds for x in runs)])
        ratios = [min(each[1:]) / each[0] for each in times]
        every += ratios
        means = np.exp(np.log(times).mean(0)).tolist()
        row(
            ", ".join(map(str, kind)),
            len(problem.costs),
            *means,
            statistics.geometric_mean(ratios),
            min(ratios),
        )
    print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(every):.3g}")


def megabytes(key: str) -> float:
    return int(Path("/proc/self/status").read_text().split(key)[1].split()[0]) * 1024 / 1e6


def solve_saved(path: Path) -> tuple[float, float]:
    """The seconds, and the megabytes by which the process grows."""
    solve, saved = python_package().solve_tuples, dict(np.load(path))
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = megabytes("VmRSS:")
    call = partial(solve, **saved, dummy=0, unmatched_cost=0, threads=1)
    seconds = min(timed(call)[1] for _ in range(2))
    return seconds, megabytes("VmHWM:") - before


def growth(folder: Path) -> None:
    header("Sensors, density", "Seed", "Targets", "Tuples", "Seconds", "MB")
    kinds = ((3, 0.02), (3, 0.1), (4, 0.05))
    for (sensors, density), seed, targets in itertools.product(
        kinds, (1, 2, 3), (500, 5000, 50000)
    ):
        problem = scene(sensors, targets, density, 0.1, seed)
        np.savez(folder / "scene.npz", tuples=problem.tuples, costs=problem.costs)
        with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
            figures = pool.submit(solve_saved, folder / "scene.npz").result()
        row(f"{sensors}, {density}", seed, targets, len(problem.costs), *figures)


def timetables(_folder: Path) -> None:
    header(
        "Classes, periods, teachers",
        "Seed",
        "admit: bound, value",
        "Seconds",
        "HiGHS: bound, value",
        "Seconds",
    )
    for shape, seed in itertools.product(SCHOOLS, (1, 2)):
        problem = school(*shape, seed)
        ours, seconds = timed(partial(problem.solve, time_limit=CAP))
        peer, peer_seconds = timed(partial(highs_result, problem, time_limit=CAP))
        theirs = (x if x is None else math.ceil(x - 1e-6) for x in (peer.mip_dual_bound, peer.fun))
        row(
            ", ".join(map(str, shape)),
            seed,
            f"{ours.bound}, {ours.objective}",
            seconds,
            ", ".join(map(str, theirs)),
            peer_seconds,
        )


JOBS = {"list-tracking": tracking, "list-growth": growth, "list-timetables": timetables}
