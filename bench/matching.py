"""Assignments for large instances: graph matching, the search at the bound, and large cubes."""

import itertools
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse
from harness import DATA, admit, generate, header, public_table, python_package, row

KINDS = ("isomorphic", "noisy", "seeded")
# A noisy copy loses this share of the edges, and gains as many others.
NOISE = 0.1


def graph_pair(
    kind: str, weighted: bool, n: int, seed: int, density: float = 0.1
) -> tuple[Any, Any, Any, dict[str, Any]]:
    """Two random graphs, the planted match, and SciPy's options. A seeded pair is noisy too."""
    random = np.random.default_rng(seed)

    def edges(share: float) -> Any:
        present = np.triu(random.random((n, n), np.float32) < share, 1)
        return present * (random.lognormal(size=(n, n)) if weighted else 1.0)

    a = copy = edges(density)
    if kind != "isomorphic":
        copy = np.maximum(a * (random.random((n, n)) > NOISE), edges(density * NOISE))
    planted = random.permutation(n)
    b = np.empty_like(a)
    b[np.ix_(planted, planted)] = copy + copy.T
    options: dict[str, Any] = {"maximize": True}
    if kind == "seeded":
        options["partial_match"] = np.c_[range(n // 30), planted[: n // 30]]
    return a + a.T, b, planted, options


def timed(solve: Callable[..., Any], a: Any, b: Any, options: dict[str, Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return solve(a, b, options=options), time.perf_counter() - start


def beside_scipy(_folder: Path) -> None:
    ours = python_package().quadratic_assignment
    names = ("At least as good", "admit, s", "SciPy, s", "Ratio", "Right, %", "SciPy's, %")
    header("n", "Graphs", "Weights", *names)
    for (n, cases), kind, weighted in itertools.product(
        ((100, 10), (300, 4), (1000, 1)), KINDS, (True, False)
    ):
        sums = np.zeros(5)
        for seed in range(cases):
            a, b, planted, options = graph_pair(kind, weighted, n, seed)
            mine, seconds = timed(ours, a, b, {**options, "threads": 1, "device": "cpu"})
            peer, peer_seconds = timed(scipy.optimize.quadratic_assignment, a, b, options)
            right = (100 * np.mean(each.col_ind == planted) for each in (mine, peer))
            sums += (mine.fun >= peer.fun * (1 - 1e-12), seconds, peer_seconds, *right)
        means = sums / cases
        label = (n, kind, "yes" if weighted else "0/1", f"{sums[0]:.0f} of {cases}")
        row(*label, means[1], means[2], means[2] / means[1], means[3], means[4])


def match_saved(folder: Path, options: dict[str, Any]) -> tuple[Any, float, float]:
    a, b = (scipy.sparse.load_npz(folder / f"{name}.npz") for name in "ab")
    found, seconds = timed(python_package().quadratic_assignment, a, b, options)
    return found.col_ind, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def save_pair(folder: Path, kind: str, weighted: bool) -> tuple[Any, dict[str, Any]]:
    a, b, planted, options = graph_pair(kind, weighted, 5000, 0, density=0.004)
    for name, matrix in (("a", a), ("b", b)):
        scipy.sparse.save_npz(folder / f"{name}.npz", scipy.sparse.csr_array(matrix))
    return planted, {**options, "threads": 1, "device": "cpu"}


def large_graphs(folder: Path) -> None:
    """Each step has a process of its own, so that the peak memory is the solver's."""
    header("n = 5000, sparse", "Weights", "Seconds", "MB", "Right, %")
    for kind, weighted in itertools.product(KINDS, (True, False)):
        with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
            planted, options = pool.submit(save_pair, folder, kind, weighted).result()
            found, seconds, megabytes = pool.submit(match_saved, folder, options).result()
        row(kind, "yes" if weighted else "0/1", seconds, megabytes, 100 * np.mean(found == planted))


def planted_grid(folder: Path, rows: int, columns: int) -> tuple[Path, int]:
    """After Drezner, Hahn and Taillard (2005): only neighbours have flows, and are 1 apart."""
    random, n = np.random.default_rng(1), rows * columns
    y, x = np.divmod(np.arange(n), columns)
    near = abs(x[:, None] - x) + abs(y[:, None] - y) == 1
    flows = np.triu(near * random.integers(1, 11, (n, n)), 1)
    distances = np.triu(np.where(near, 1, random.integers(2, 11, (n, n))), 1)
    order = np.ix_(*[random.permutation(n)] * 2)
    path = folder / f"planted{n}.dat"
    both = np.vstack([(flows + flows.T)[order], distances + distances.T])
    np.savetxt(path, both, "%d", header=str(n), comments="")
    return path, 2 * int(flows.sum())


def hard_instances(folder: Path) -> None:
    header("Instance", "Best known", "Objective", "Gap, %", "Status", "Seconds")
    public = [
        (DATA / "qap-extra" / f"{line['name']}.dat", int(line["best_known"]))
        for line in public_table("qap-extra.tsv")
    ]
    grids = [planted_grid(folder, *shape) for shape in ((8, 9), (9, 10), (10, 11), (11, 12))]
    for path, best in public + grids:
        found = admit("solve", path, "--device=cpu", "--threads=1", "--time-limit=5")
        gap = 100 * (found["objective"] / best - 1)
        row(path.stem, best, found["objective"], gap, found["status"], found["seconds"])


def large_cubes(folder: Path) -> None:
    header("Family", "n", "Objective", "Bound", "Seconds")
    for family, n in (("axial-wide", 100), ("axial-wide", 200), ("planar-uniform", 50)):
        form = "--problem=" + family.split("-")[0]
        path = generate(folder, family, n)
        found = admit("solve", path, form, "--device=cpu", "--threads=2", "--time-limit=10")
        row(family, n, found["objective"], found["bound"], found["seconds"])


JOBS = {
    "matching-scipy": beside_scipy,
    "matching-large": large_graphs,
    "matching-hard": hard_instances,
    "matching-cubes": large_cubes,
}
