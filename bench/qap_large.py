"""The spectral and the doubly nonnegative bound, on large public instances."""

import os
import re
import subprocess
import sys
from pathlib import Path

from harness import BUILD, DATA, Result, admit, generate, header, public_table, row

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
    header("Instance", "Optimum", "`smooth`", "Seconds", "`auto`", "Seconds")
    for name in (
        ("nug24", "nug25", "tai25b", "nug30", "kra30a") if public_table("qaplib.tsv") else ()
    ):
        job = ("solve", public(name), "--time-limit", SDP_SECONDS, "--method")
        runs = [admit(*job, method) for method in ("smooth", "auto")]
        row(name, runs[1]["objective"], *(run[key] for run in runs for key in ("bound", "seconds")))


JOBS = {
    "large-open": open_instances,
    "large-sdp": solved_instances,
    "large-2000": largest,
    "large-study": beside_the_study,
    "large-searches": searches,
}
