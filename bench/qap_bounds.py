"""QAP bounds: against the reference, a second thread and HiGHS, and over all of QAPLIB."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from harness import DATA, admit, generate, header, public_table, row, run_peer
from scipy import optimize, sparse

ON_CPU = ("--device", "cpu", "--method", "smooth")


def instance(folder: Path, name: str, size: int) -> Path:
    """A QAPLIB instance, or a generated one like it."""
    path = DATA / "qaplib" / f"{name}.dat"
    return path if path.exists() else generate(folder, "qap-grid", size)


def speed(folder: Path) -> None:
    path = instance(folder, "nug30", 30)
    reference = admit("bound", path, "--device", "reference", "--method", "smooth")
    tuned = admit("bound", path, *ON_CPU, "--threads", 1, repeats=5)
    header("Instance", "reference, s", "cpu, s", "Ratio")
    row(path.stem, reference["seconds"], tuned["seconds"], reference["seconds"] / tuned["seconds"])

    header("Instance", "ns per entry", "One thread, s", "Two, s", "Ratio", "Two processes")
    for name, size, rounds in (("nug30", 30, 1000), ("sko49", 49, 400), ("sko100a", 100, 100)):
        job = ("bound", instance(folder, name, size), *ON_CPU, "--rounds", rounds, "--threads")
        one, two = (admit(*job, threads, repeats=5) for threads in (1, 2))
        # What two cores give when nothing is shared: the ceiling on this machine.
        with ThreadPoolExecutor() as pool:
            pair = [pool.submit(admit, *job, 1, repeats=5) for _ in range(2)]
        ceiling = sum(one["seconds"] / each.result()["seconds"] for each in pair)
        per_entry = (one["seconds"] - one["exact_seconds"]) / rounds / (size * (size - 1)) ** 2
        ratio = one["seconds"] / two["seconds"]
        row(name, per_entry * 1e9, one["seconds"], two["seconds"], ratio, ceiling)


def level_1_optimum(path: Path, method: str) -> float:
    """The Adams-Johnson LP, with one variable for each pair of assignments."""
    if path.suffix == ".npy":
        a, b = np.load(path)
    else:
        numbers = np.array(path.read_text().split(), dtype=float)
        a, b = numbers[1:].reshape(2, int(numbers[0]), -1)
    n = len(a)
    i, j, k, m = np.indices((n,) * 4).reshape(4, -1)
    keep = (i < k) & (j != m)
    i, j, k, m = i[keep], j[keep], k[keep], m[keep]
    cost = np.concatenate(
        [np.outer(a.diagonal(), b.diagonal()).ravel(), a[i, k] * b[j, m] + a[k, i] * b[m, j]]
    )
    # Each row and each column of block (i, j) adds up to x(i, j).
    cube = n**3
    lines = [
        (i * n + j) * n + k,
        (k * n + m) * n + i,
        cube + (i * n + j) * n + m,
        cube + (k * n + m) * n + j,
    ]
    pairs = sparse.coo_array(
        (np.ones(4 * len(i)), (np.concatenate(lines), np.tile(np.arange(len(i)), 4))),
        shape=(2 * cube, len(i)),
    ).tocsr()
    leaders = sparse.vstack([sparse.kron(sparse.eye(n * n), -np.ones((n, 1)))] * 2).tocsr()
    used = np.diff(pairs.indptr) > 0
    sides = sparse.vstack(
        [sparse.kron(sparse.eye(n), np.ones(n)), sparse.kron(np.ones(n), sparse.eye(n))]
    )
    matrix = sparse.bmat([[sides, None], [leaders[used], pairs[used]]])
    right = np.concatenate([np.ones(2 * n), np.zeros(used.sum())])
    return float(optimize.linprog(cost, A_eq=matrix, b_eq=right, method=method).fun)


def highs(folder: Path) -> None:
    path = instance(folder, "nug15", 15)
    ours = admit("bound", path, *ON_CPU, "--threads", 1, repeats=5)
    peer = run_peer(lambda: level_1_optimum(path, "highs-ipm"), cap=300)
    header("Instance", "Bound", "admit, s", "LP optimum", "HiGHS, s", "Ratio")
    optimum = "not reached" if peer.objective is None else f"{peer.objective:.2f}"
    row(
        path.stem,
        ours["bound"],
        ours["seconds"],
        optimum,
        peer.seconds,
        peer.seconds / ours["seconds"],
    )


def memory(folder: Path) -> None:
    header("Instance", "Rounds", "Seconds", "Share certifying", "Peak MB")
    for name, size in (
        ("nug12", 12),
        ("nug30", 30),
        ("sko49", 49),
        ("sko100a", 100),
        ("tai256c", 256),
    ):
        short = ("--rounds", 10) if size > 100 else ()
        run = admit("bound", instance(folder, name, size), *ON_CPU, *short)
        share = f"{run['exact_seconds'] / run['seconds']:.0%}"
        row(name, run["rounds"], run["seconds"], share, run["megabytes"])


def sweep(_folder: Path) -> None:
    """Every method on every instance: between Gilmore-Lawler and the best known value."""
    table = public_table("qaplib.tsv")
    for entry in table:
        path = DATA / "qaplib" / f"{entry['name']}.dat"
        for method, rounds in (("smooth", 20), ("hahn-grant", 1)):
            bound = admit("bound", path, "--method", method, "--rounds", rounds)["bound"]
            if not int(entry["glb"]) <= bound <= int(entry["best_known"]):
                raise SystemExit(f"{entry['name']}: {method} gives {bound}")
    print(f"\n{len(table)} instances: each bound lies between glb and the best known value.")


JOBS = {"qap-speed": speed, "qap-highs": highs, "qap-memory": memory, "qap-sweep": sweep}
