"""The spectral and the doubly nonnegative bound, on large public instances."""

import os
import re
import subprocess
import sys
from pathlib import Path

from harness import BUILD, DATA, Result, admit, generate, header, keep, public_table, row

SDP_SECONDS = float(os.environ.get("ADMIT_SDP_SECONDS", "90"))
# A NumPy program for the same bound, which takes a file and a number of rounds.
STUDY = Path(os.environ.get("ADMIT_STUDY", DATA.parent / "studies" / "squares.py"))


def public(name: str) -> Path:
    return DATA / "qaplib" / f"{name}.dat"


def verified(folder: Path, path: Path, *options: object) -> Result:
    result = admit("bound", path, *options, "--certificate", folder / "proof")
    assert admit("verify", path, folder / "proof")["bound"] == result["bound"]
    return result


def open_instances(folder: Path) -> None:
    """`sdp` runs where a limit of some minutes gives it enough rounds."""
    header("Instance", "Best known", "Record bound", "`auto`", "Seconds", "`sdp`", "Seconds", "MB")
    for line in public_table("qaplib-open.tsv"):
        path = public(line["name"])
        quick = verified(folder, path)
        cells = ["", "", ""]
        if len(quick["assignment"]) <= 50:
            strong = verified(folder, path, "--method", "sdp", "--time-limit", SDP_SECONDS)
            cells = [strong["bound"], strong["seconds"], strong["megabytes"]]
        row(*line.values(), quick["bound"], quick["seconds"], *cells)


def methods(folder: Path) -> None:
    """Each method stops by itself. `sdp` and level 2 run where that takes a few minutes at most."""
    best = {line["name"]: int(line["best_known"]) for line in public_table("qaplib.tsv")}
    everywhere = {name: ("--method", name) for name in ("glb", "spectral", "smooth")}
    small = {"level 2": ("--level", "2"), "sdp": ("--method", "sdp")}
    header("Gap, % (seconds)", *everywhere, *small)
    figures: dict[str, dict[str, tuple[float, float]]] = {}
    for name in ("chr20a", "nug20", "tai20b", "nug30", "tai30a", "sko100a") if best else ():
        n = int(public(name).read_text().split()[0])
        found = figures[name] = {}
        for method, options in (everywhere | small).items():
            if n <= {"level 2": 20, "sdp": 30}.get(method, n):
                result = verified(folder, public(name), *options)
                found[method] = (100 * (1 - result["bound"] / best[name]), result["seconds"])
        cells = {key: f"{gap:.1f} ({seconds:.2g})" for key, (gap, seconds) in found.items()}
        row(name, *(cells.get(method, "") for method in everywhere | small))
    keep("large-methods", figures)


def solved_instances(folder: Path) -> None:
    header("Instance", "`sdp`", "Rounds", "Seconds", "MB")
    for name in ("nug30", "kra30a", "tai30a", "sko42") if public_table("qaplib.tsv") else ():
        result = verified(folder, public(name), "--method", "sdp")
        row(name, *(result[key] for key in ("bound", "rounds", "seconds", "megabytes")))


def largest(folder: Path) -> None:
    header("n = 2000", "Method", "Seconds", "MB")
    for family in ("qap-grid", "qap-uniform"):
        result = verified(folder, generate(folder, family, 2000))
        row(family, result["method"], result["seconds"], result["megabytes"])


def beside_the_study(_folder: Path) -> None:
    if not STUDY.exists():
        print("\nSkipped: set ADMIT_STUDY to the NumPy program.")
        return
    print("\n" + subprocess.check_output([BUILD / "admit", "devices"], text=True))
    header("Instance", "Bound", "NumPy, s", "Rounds", "admit, s", "Ratio")
    for name in ("nug30", "tai30a"):
        printed = subprocess.check_output([sys.executable, STUDY, public(name), "200"], text=True)
        bound, seconds = re.findall(r"bound (\d+), ([\d.]+) s", printed)[-1]
        for rounds in range(120, 400, 20):
            ours = admit("bound", public(name), "--method=sdp", "--threads=1", "--rounds", rounds)
            if ours["bound"] >= int(bound):
                break
        row(name, bound, float(seconds), rounds, ours["seconds"], float(seconds) / ours["seconds"])


def searches(_folder: Path) -> None:
    """Searches that seldom finish. `smooth` is the tree without the semidefinite bound."""
    header("Instance", "Limit, s", "Objective", "Bound with `smooth`", "With `auto`", "Its seconds")
    limits = {"nug24": 40, "nug25": 40, "kra30a": 40, "tai25b": 150, "nug30": 150}
    for name, limit in limits.items() if public_table("qaplib.tsv") else ():
        job = ("solve", public(name), "--time-limit", limit)
        plain = admit(*job, "--method", "smooth")["bound"] if limit < 100 else ""
        ours = admit(*job)
        row(name, limit, ours["objective"], plain, ours["bound"], ours["seconds"])


JOBS = {
    "large-methods": methods,
    "large-open": open_instances,
    "large-sdp": solved_instances,
    "large-2000": largest,
    "large-study": beside_the_study,
    "large-searches": searches,
}
