"""Bottleneck and lexicographic objectives, beside SciPy and beside the sum."""

from functools import partial
from pathlib import Path

import numpy as np
import numpy.typing as npt
from harness import Result, admit, header, row, run_peer
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

Costs = npt.NDArray[np.float64] | npt.NDArray[np.int64]


def families(n: int) -> dict[str, Costs]:
    random = np.random.default_rng(1)
    points = random.random((2, n, 2))
    return {
        "uniform": random.random((n, n)),
        "integers below n": random.integers(0, n, (n, n)),
        "Euclidean": np.linalg.norm(points[0, :, None] - points[1, None], axis=2),
        "Machol-Wien": np.outer(np.arange(1, n + 1), np.arange(1, n + 1)),
    }


def solve(folder: Path, costs: Costs, objective: str) -> Result:
    np.save(folder / "costs.npy", costs)
    options = ("--objective", objective, "--device", "cpu", "--threads", 1)
    return admit("solve", folder / "costs.npy", *options, repeats=3)


def bisect(costs: Costs) -> float:
    levels = np.unique(costs)
    low, high = 0, len(levels) - 1
    while low < high:
        middle = (low + high) // 2
        if maximum_bipartite_matching(csr_array(costs <= levels[middle])).min() >= 0:
            high = middle
        else:
            low = middle + 1
    return float(levels[low])


def bottleneck(folder: Path) -> None:
    header("Bottleneck, n = 2048", "admit, s", "SciPy bisection, s", "Ratio")
    for name, costs in families(2048).items():
        ours = solve(folder, costs, "bottleneck")
        peer = run_peer(partial(bisect, costs), 20)
        if peer.objective not in (None, ours["objective"]):
            raise SystemExit(f"{name}: SciPy finds {peer.objective}")
        row(name, ours["seconds"], peer.seconds, peer.seconds / ours["seconds"])


def lexicographic(folder: Path) -> None:
    header("Lexicographic, n = 2048", "k", "Seconds", "One sum, s", "Ratio")
    random = np.random.default_rng(1)
    for k in (2, 4):
        shape = (2048, 2048, k)
        kinds: dict[str, Costs] = {
            "uniform": random.random(shape),
            "integers below 1000": random.integers(0, 1000, shape),
            "integers below 10": random.integers(0, 10, shape),
        }
        for name, costs in kinds.items():
            ours = solve(folder, costs, "lex")["seconds"]
            one = solve(folder, costs[..., 0], "sum")["seconds"]
            row(name, k, ours, one, ours / one)


def lexicographic_bottleneck(folder: Path) -> None:
    header("Lexicographic bottleneck, n = 500", "Seconds", "MB")
    for name, costs in families(500).items():
        ours = solve(folder, costs, "lex-bottleneck")
        row(name, ours["seconds"], ours["megabytes"])


JOBS = {
    "algebra-bottleneck": bottleneck,
    "algebra-sums": lexicographic,
    "algebra-ranks": lexicographic_bottleneck,
}
