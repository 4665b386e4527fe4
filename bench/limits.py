"""How promptly each solver stops, and whether threads ever hurt."""

import json
import os
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from harness import BUILD, admit, generate, header, row

Job = tuple[str, list[object]]


def saved(folder: Path, name: str, array: np.typing.NDArray[np.generic]) -> Path:
    np.save(folder / name, array)
    return folder / f"{name}.npy"


def large_jobs(folder: Path) -> list[Job]:
    """Each would run for far longer than it is given."""
    random = np.random.default_rng(1)
    products = saved(folder, "products", np.outer(*[np.arange(12000, dtype=np.float32)] * 2))
    fewer = saved(folder, "fewer", np.outer(*[np.arange(8000, dtype=np.float32)] * 2))
    uniform = saved(folder, "uniform", random.random((2000, 2000)))
    hard = np.outer(*[np.arange(300, dtype=np.float32)] * 2)
    batch = saved(folder, "batch", np.broadcast_to(hard, (1500, 300, 300)))
    vectors = saved(folder, "vectors", random.random((600, 600, 2)))
    lawler = saved(folder, "lawler", random.integers(0, 99, (64,) * 4, np.int8))
    cubes = saved(folder, "cubes", random.integers(0, 9999, (200, 200, 200, 2), np.int16))
    qap = {n: generate(folder, "qap-grid", n) for n in (40, 49, 256, 1500)}
    axial = generate(folder, "axial-wide", 300)
    planar = generate(folder, "planar-uniform", 150)
    covering = ["--engine", "covering"]
    return [
        ("Linear, n = 12000", ["solve", products]),
        ("The same, `fused`", ["solve", products, "--engine", "fused"]),
        ("Linear, n = 2000, `covering`", ["solve", uniform, *covering]),
        ("Batch of 1500, n = 300", ["solve", batch, "--problem", "lap"]),
        (
            "Bottleneck, n = 2000, `covering`",
            ["solve", uniform, *covering, "--objective=bottleneck"],
        ),
        ("`lex`, n = 600, `covering`", ["solve", vectors, *covering, "--objective=lex"]),
        ("`lex-bottleneck`, n = 8000", ["solve", fewer, "--objective=lex-bottleneck"]),
        ("QAP bound, n = 256", ["bound", qap[256], "--method", "smooth"]),
        ("The same, `hahn-grant`", ["bound", qap[256], "--method", "hahn-grant"]),
        ("`spectral`, n = 1500", ["bound", qap[1500], "--method", "spectral"]),
        ("`sdp`, n = 49", ["bound", qap[49], "--method", "sdp"]),
        ("Level 2, n = 40", ["bound", qap[40], "--level", 2]),
        ("QAP search, n = 256", ["solve", qap[256]]),
        ("QAP tree, n = 49", ["solve", qap[49], "--iterations", 1000, "--rounds", 50]),
        (
            "The same, level 2",
            ["solve", qap[40], "--iterations", 1000, "--level", 2, "--rounds", 0],
        ),
        ("Lawler's form, n = 64", ["solve", lawler]),
        ("Axial, n = 300", ["solve", axial, "--problem", "axial"]),
        ("The same, `covering`", ["solve", axial, "--problem", "axial", *covering]),
        ("The same, bottleneck", ["solve", axial, "--problem", "axial", "--objective=bottleneck"]),
        ("Axial `lex`, n = 200", ["solve", cubes, "--problem", "axial", "--objective=lex"]),
        ("Planar, n = 150", ["solve", planar, "--problem", "planar"]),
    ]


def delay_after_signal(arguments: list[object], wait: float) -> float:
    """From SIGINT until the program has printed its result and ended."""
    command = [str(BUILD / "admit"), *map(str, arguments), "--json", "--threads", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as program:
        time.sleep(wait)
        sent = time.perf_counter()
        program.send_signal(signal.SIGINT)
        output = program.communicate()[0]
        delay = time.perf_counter() - sent
    return delay if json.loads(output)["stopped"] == "interrupted" else float("nan")


def stopping(folder: Path) -> None:
    header("Job, on one thread", "Past 1 s", "Past 5 s", "After Ctrl-C at 2 s", "At 5 s")
    for name, arguments in large_jobs(folder):
        runs = {s: admit(*arguments, "--threads", 1, "--time-limit", s) for s in (1, 5)}
        overruns = [max(run["seconds"] - limit, 0) for limit, run in runs.items()]
        delays = [delay_after_signal(arguments, wait) for wait in (2, 5)]
        row(name, *("ends sooner" if s != s else f"{s:.2f}" for s in overruns + delays))


@contextmanager
def busy_cores(count: int) -> Iterator[None]:
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def thread_jobs(folder: Path) -> list[tuple[str, int, list[object]]]:
    """With the number of runs of each."""
    random = np.random.default_rng(1)
    linear = {n: saved(folder, f"linear{n}", random.random((n, n))) for n in (1024, 4096)}
    batch = saved(folder, "batch", random.random((10000, 32, 32), np.float32))
    qap = {n: generate(folder, "qap-grid", n) for n in (12, 17, 30, 64)}
    planar = generate(folder, "planar-uniform", 40)
    axial = generate(folder, "axial-wide", 30)
    return [
        ("Linear, n = 1024", 41, ["solve", linear[1024]]),
        ("Linear, n = 4096", 15, ["solve", linear[4096]]),
        ("Batch of 10000, n = 32", 15, ["solve", batch, "--problem", "lap"]),
        ("QAP search, n = 12", 41, ["solve", qap[12]]),
        ("QAP bound, n = 30", 15, ["bound", qap[30], "--method", "smooth"]),
        ("Planar bound, n = 40", 15, ["bound", planar, "--problem", "planar"]),
        ("Axial search, n = 30", 15, ["solve", axial, "--problem", "axial"]),
        ("QAP bound, n = 64", 3, ["bound", qap[64], "--method", "smooth"]),
        ("QAP search, n = 17", 3, ["solve", qap[17]]),
    ]


def threads(folder: Path) -> None:
    cores = len(os.sched_getaffinity(0))
    header("Job", "One thread, ms", f"{cores} threads, ms", "Ratio", "Ratio on busy cores")
    for name, repeats, arguments in thread_jobs(folder):
        medians = []
        for spinners in (0, cores):
            with busy_cores(spinners):
                pairs = [
                    [admit(*arguments, "--threads", count)["seconds"] for count in (1, 0)]
                    for _ in range(repeats)
                ]
            medians.append([1000 * statistics.median(side) for side in zip(*pairs, strict=True)])
        row(name, *medians[0], *(many / one for one, many in medians))


def big_m(folder: Path) -> None:
    """The same instance with one huge cost, and with infinity in its place."""
    random = np.random.default_rng(1)
    grid = np.load(generate(folder, "qap-grid", 15))
    qap = np.concatenate([grid, np.zeros((1, 15, 15))])
    lawler = np.einsum("ik,jl->ijkl", *np.load(generate(folder, "qap-grid", 12))) / 10
    instances = [
        ("QAP, n = 15, whole", qap, (2, 0, 0), ["--problem", "qap"]),
        ("QAP, n = 15, real", qap * 0.3, (2, 0, 0), ["--problem", "qap"]),
        ("Lawler's form, n = 12", lawler, (0, 1, 2, 3), []),
        ("Axial, n = 25", random.random((25,) * 3), (0, 0, 0), ["--problem", "axial"]),
        ("Planar, n = 9", random.random((9,) * 3), (0, 0, 0), ["--problem", "planar"]),
        (
            "Axial `lex`, n = 20",
            random.integers(0, 99, (20, 20, 20, 2)) * 1.0,
            (0, 0, 0, 0),
            ["--problem", "axial", "--objective", "lex"],
        ),
        ("Linear, n = 2000", random.random((2000, 2000)), (0, 0), []),
    ]
    sizes = (1e6, 1e12, 1e20, 1e300)
    header("Instance", "With infinity, ms", *(f"Ratio with {size:g}" for size in sizes))
    for name, costs, entry, options in instances:
        seconds = []
        for size in (np.inf, *sizes):
            costs[entry] = size
            path = saved(folder, "big", costs)
            seconds.append(admit("solve", path, *options, "--threads", 1, repeats=3)["seconds"])
        row(name, 1000 * seconds[0], *(each / seconds[0] for each in seconds[1:]))


JOBS = {"limits-stopping": stopping, "limits-threads": threads, "limits-big-m": big_m}
