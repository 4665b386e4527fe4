"""Linear assignment: against the fastest of SciPy, lap and lapx, on one thread and in doubles."""

import importlib
import math
import subprocess
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import ModuleType

import numpy as np
from harness import BUILD, Result, admit, header, row, run_peer
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

Matrix = NDArray[np.float64]
Solver = Callable[[Matrix], float]

# lap and lapx both install a module named lap, so each gets a folder of its own.
PACKAGES = {"lap": "lap==0.5.13", "lapx": "lapx==0.11.1"}
CAP = 10.0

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
}


@cache
def package(name: str) -> ModuleType | None:
    """The peer's module, or None if it cannot be installed here."""
    folder = BUILD / "peers" / name
    options = ["--quiet", "--disable-pip-version-check", "--no-deps", "--target", str(folder)]
    command = [sys.executable, "-m", "pip", "install", *options, PACKAGES[name]]
    if not folder.exists() and subprocess.run(command, check=False).returncode != 0:
        print(f"Going on without the peer {name}.", file=sys.stderr)
        return None
    for loaded in [each for each in sys.modules if each.split(".")[0] == "lap"]:
        del sys.modules[loaded]
    sys.path.insert(0, str(folder))
    module = importlib.import_module("lap")
    for solver in ("lapjv", "lapjvx", "lapjvs", "lapjvx_batch", "lapjvs_batch"):
        if hasattr(module, solver):  # They load their compiled parts on first use.
            getattr(module, solver)(np.zeros((1, 1, 1) if "batch" in solver else (1, 1)))
    return module


def single_solvers() -> dict[str, Solver]:
    solvers: dict[str, Solver] = {
        "SciPy": lambda costs: float(costs[linear_sum_assignment(costs)].sum())
    }
    if lap := package("lap"):
        solvers["lap"] = lambda costs: float(lap.lapjv(costs)[0])
    if lapx := package("lapx"):
        solvers["lapx lapjvx"] = lambda costs: float(lapx.lapjvx(costs)[0])
        solvers["lapx lapjvs"] = lambda costs: float(lapx.lapjvs(costs, prefer_float32=False)[0])
    return solvers


def batch_solvers() -> dict[str, Solver]:
    lapx = package("lapx")
    if lapx is None:
        raise SystemExit("The batches are compared with lapx, which is missing.")

    def scipy_loop(batch: Matrix) -> float:
        columns = np.array([linear_sum_assignment(costs)[1] for costs in batch])
        return float(np.take_along_axis(batch, columns[:, :, None], 2).sum())

    return {
        "SciPy": scipy_loop,
        "lap": lambda batch: sum(map(single_solvers()["lap"], batch)),
        "lapx lapjvx_batch": lambda batch: float(sum(lapx.lapjvx_batch(batch, n_threads=1)[0])),
        "lapx lapjvs_batch": lambda batch: float(
            sum(lapx.lapjvs_batch(batch, n_threads=1, prefer_float32=False)[0])
        ),
    }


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
        run = run_peer(partial(solve, costs), min(CAP, 3 * best[1] + 1), repeats=3)
        if run.objective is None:
            continue
        if not math.isclose(run.objective, objective, rel_tol=1e-9):
            raise SystemExit(f"{name} finds {run.objective}, and admit {objective}")
        best = min(best, (name, run.seconds), key=lambda entry: entry[1])
    return best


def single(folder: Path) -> None:
    for n in (1024, 4096):
        header(f"n = {n}", "admit, ms", "Fastest peer", "Its ms", "Ratio")
        ratios = []
        for family, make in FAMILIES.items():
            costs = make(np.random.default_rng(n), n)
            result = ours(folder, costs)
            peer, seconds = fastest(single_solvers(), costs, result["objective"])
            ratios.append(seconds / result["seconds"])
            row(family, 1e3 * result["seconds"], peer, 1e3 * seconds, ratios[-1])
        row("geometric mean", "", "", "", float(np.exp(np.log(ratios).mean())))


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
