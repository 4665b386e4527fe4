"""Linear assignment: against the fastest of SciPy, lapx and lapcpp, on one thread, in doubles."""

import importlib
import itertools
import math
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from harness import BUILD, Result, admit, header, keep, python_package, row, run_peer
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

Matrix = NDArray[np.float64]
Solver = Callable[[Matrix], float]

# Each peer's release, and its module.
PACKAGES = {
    "lapx": ("lapx==0.11.1", "lap"),
    "lapcpp": ("lapcpp==1.0.0", "lapcpp"),
    "fastlap": ("fastlap==0.4.0", "fastlap"),
}
CAP = 3.0


def lateness(roll: np.random.Generator, n: int) -> Matrix:
    """Each slot's time less each job's due date."""
    return np.asarray(roll.random(n) - roll.random((n, 1)))


FAMILIES: dict[str, Callable[[np.random.Generator, int], Matrix]] = {
    "uniform": lambda roll, n: roll.random((n, n)),
    "integers < n/10": lambda roll, n: np.floor(roll.random((n, n)) * (n // 10)),
    "integers < n": lambda roll, n: np.floor(roll.random((n, n)) * n),
    "integers < 10n": lambda roll, n: np.floor(roll.random((n, n)) * 10 * n),
    "Euclidean": lambda roll, n: cdist(roll.random((n, 2)), roll.random((n, 2))),
    "two clouds": lambda roll, n: cdist(
        roll.normal(size=(n, 2)), roll.normal(10, size=(n, 2)), "sqeuclidean"
    ),
    "low rank": lambda roll, n: roll.random((n, 3)) @ roll.random((3, n)),
    "Machol-Wien": lambda _, n: np.outer(np.arange(1.0, n + 1), np.arange(1.0, n + 1)),
    "three values": lambda roll, n: np.floor(3 * roll.random((n, n)) ** 0.2),
    "equal rows": lambda roll, n: np.tile(roll.random(n), (n, 1)),
    "ten columns repeated": lambda roll, n: np.repeat(
        cdist(roll.random((n, 8)), roll.random((10, 8)), "sqeuclidean"), n // 10, 1
    ),
    "on a line": lambda roll, n: abs(roll.random((n, 1)) - roll.random(n)),
    "additive": lambda roll, n: roll.random((n, 1)) + roll.random(n),
    "staircase": lambda roll, n: (lateness(roll, n) > 0).astype(np.float64),
    "weighted staircase": lambda roll, n: roll.random((n, 1)) * (lateness(roll, n) > 0),
    "tardiness": lambda roll, n: np.maximum(lateness(roll, n), 0),
    "weighted tardiness": lambda roll, n: roll.random((n, 1)) * np.maximum(lateness(roll, n), 0),
    "time windows": lambda roll, n: (abs(lateness(roll, n)) > 0.05).astype(np.float64),
    "clipped differences": lambda roll, n: np.minimum(abs(lateness(roll, n)), 0.1),
    "weighted differences": lambda roll, n: roll.random((n, 1)) * abs(lateness(roll, n)),
    "clipped Euclidean": lambda roll, n: np.minimum(
        cdist(roll.random((n, 2)), roll.random((n, 2))), 0.1
    ),
}
SIZES = (10, 50, 200, 400, 1000, 4000)


@cache
def package(name: str) -> ModuleType | None:
    """The peer's module, or None if it cannot be installed here."""
    folder = BUILD / "peers" / name
    options = ["--quiet", "--disable-pip-version-check", "--no-deps", "--target", str(folder)]
    command = [sys.executable, "-m", "pip", "install", *options, PACKAGES[name][0]]
    if not folder.exists() and subprocess.run(command, check=False).returncode != 0:
        print(f"Going on without the peer {name}.", file=sys.stderr)
        return None
    sys.path.insert(0, str(folder))
    return importlib.import_module(PACKAGES[name][1])


def single_solvers() -> dict[str, Solver]:
    """The likeliest to be fastest come first, since each sets the cap for the next."""
    solvers: dict[str, Solver] = {}
    if lapx := package("lapx"):
        solvers["lapjvr"] = lambda costs: float(lapx.lapjvr(costs)[0])
        solvers["lapjvh"] = lambda costs: float(lapx.lapjvh(costs)[0])
    if lapcpp := package("lapcpp"):
        solvers["lapcpp"] = lambda costs: float(lapcpp.lapjv(costs)[0])
    solvers["SciPy"] = lambda costs: float(costs[linear_sum_assignment(costs)].sum())
    for solve in solvers.values():  # They load their compiled parts on first use.
        solve(np.zeros((1, 1)))
    return solvers


def batch_solvers() -> dict[str, Solver]:
    lapx = package("lapx")
    if lapx is None:
        raise SystemExit("The batches are compared with lapx, which is missing.")

    def scipy_loop(batch: Matrix) -> float:
        columns = np.array([linear_sum_assignment(costs)[1] for costs in batch])
        return float(np.take_along_axis(batch, columns[:, :, None], 2).sum())

    solvers: dict[str, Solver] = {
        "lapjvr_batch": lambda batch: float(sum(lapx.lapjvr_batch(batch, n_threads=1)[0])),
        "lapjvh_batch": lambda batch: float(sum(lapx.lapjvh_batch(batch, n_threads=1)[0])),
    }
    if lapcpp := package("lapcpp"):
        solvers["lapcpp"] = lambda batch: float(sum(lapcpp.lapjv_batch(batch, n_threads=1)[0]))
    return {**solvers, "SciPy": scipy_loop}


def ours(folder: Path, costs: Matrix, threads: int = 1) -> Result:
    np.save(folder / "costs.npy", costs)
    result = admit(
        "solve",
        folder / "costs.npy",
        "--problem",
        "lap",
        "--device",
        "cpu",
        "--threads",
        threads,
        repeats=5,
    )
    answers = result.get("results", [result])
    if any(answer["status"] != "optimal" for answer in answers):
        raise SystemExit("admit did not prove its answer")
    return {**result, "objective": sum(answer["objective"] for answer in answers)}


def fastest(solvers: dict[str, Solver], costs: Matrix, objective: float) -> tuple[str, float]:
    """A peer that the cap stops counts as having taken the cap, which favours it."""
    best = ("none within the cap", CAP)
    for name, solve in solvers.items():
        run = run_peer(
            partial(solve, costs), min(CAP, best[1] + 0.1), repeats=1 if len(costs) > 1000 else 3
        )
        if run.objective is None:
            continue
        if not math.isclose(run.objective, objective, rel_tol=1e-9):
            raise SystemExit(f"{name} finds {run.objective}, and admit {objective}")
        best = min(best, (name, run.seconds), key=lambda entry: entry[1])
    return best


def least_seconds(job: Callable[[], object]) -> float:
    """Over as many runs as fit in a twentieth of a second."""
    times: list[float] = []
    while sum(times) < 0.05:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def ratio_to_peers(costs: Matrix) -> tuple[float, float]:
    """Our seconds, and the fastest peer's over them. Only large problems need a cap."""
    admit_module = python_package()
    solve = admit_module.linear_sum_assignment
    if len(costs) < 400:
        seconds = least_seconds(partial(solve, costs))
        calls = [linear_sum_assignment]
        calls += [
            getattr(module, name)
            for key, name in (("lapx", "lapjvr"), ("lapx", "lapjvh"), ("lapcpp", "lapjv"))
            if (module := package(key))
        ]
        return seconds, min(least_seconds(partial(call, costs)) for call in calls) / seconds
    found: list[Any] = []
    seconds = least_seconds(lambda: found.append(admit_module.solve_linear(costs, threads=1)))
    return seconds, fastest(single_solvers(), costs, found[0].objective)[1] / seconds


def describe(seconds: float, ratio: float) -> str:
    capped = "> " if math.isclose(seconds * ratio, CAP) else ""
    return f"{float(f'{1e3 * seconds:.2g}'):g} ({capped}{float(f'{ratio:.2g}'):g})"


def single(_folder: Path) -> None:
    header("Family: ms (ratio)", *(f"n = {n}" for n in SIZES))
    ratios = []
    for family, make in FAMILIES.items():
        found = [ratio_to_peers(make(np.random.default_rng(n), n)) for n in SIZES]
        ratios.append([ratio for _, ratio in found])
        row(family, *itertools.starmap(describe, found))
    row("Geometric mean of the ratios", *np.exp(np.log(ratios).mean(0)))
    keep("lap-single", {"sizes": SIZES, "ratios": dict(zip(FAMILIES, ratios, strict=True))})


def batches(folder: Path) -> None:
    header("Batch", "admit, ms", "Fastest peer", "Its ms", "Ratio", "Two threads, ms", "Ratio")
    for shape in ((10_000, 32, 32), (208, 300, 300)):
        costs = np.random.default_rng(1).random(shape)
        one, two = (ours(folder, costs, threads) for threads in (1, 2))
        peer, seconds = fastest(batch_solvers(), costs, one["objective"])
        first, second = one["seconds"], two["seconds"]
        row(
            " x ".join(map(str, shape)),
            1e3 * first,
            peer,
            1e3 * seconds,
            seconds / first,
            1e3 * second,
            first / second,
        )


def memory(folder: Path) -> None:
    idle = ours(folder, np.zeros((1, 1)))["megabytes"]
    header("Family", "n", "Seconds", "Input, MB", "Peak beyond it, MB")
    for family in ("uniform", "two clouds"):
        for n in (1000, 10_000):
            costs = FAMILIES[family](np.random.default_rng(n), n)
            result = ours(folder, costs)
            row(
                family,
                n,
                result["seconds"],
                costs.nbytes / 1e6,
                result["megabytes"] - idle - costs.nbytes / 1e6,
            )


JOBS = {"lap-single": single, "lap-batches": batches, "lap-memory": memory}
