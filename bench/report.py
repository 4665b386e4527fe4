"""Runs the large-instance suite on every back end, and writes one HTML page with plots."""

import argparse
import html
import io
import json
import math
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import linear
import matplotlib.figure
import matplotlib.ticker
import multi_index
import numpy as np
from harness import BUILD, Result, admit, generate, run_peer

Points = list[tuple[float, float]]
Curves = dict[str, Points]
Peers = dict[str, Callable[[], float]]
Race = tuple[int, Result, Peers]  # The size, our answer, and who else solves the instance.

PEER_CAP = 5.0
REPEATS = 3
QAPLIB_FILES = ("nug30.dat", "tai50a.dat")

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 70em; margin: 2em auto; padding: 0 1em; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(20em, 1fr)); gap: 1em; }
svg { width: 100%; height: auto; }
td, th { padding: 0.1em 1em 0.1em 0; text-align: left; }
"""
COLOURS = {"cpu": "tab:blue", "cuda": "tab:green", "reference": "tab:gray"}


@dataclass
class Suite:
    folder: Path
    devices: list[str]
    rows: list[list[object]] = field(default_factory=list)

    def run(self, command: str, path: Path, device: str, *options: object) -> Result:
        """The answer, after `admit verify` has accepted its certificate."""
        proof = self.folder / "proof.cert"
        result = admit(command, path, "--device", device, "--certificate", proof, *options)
        checked = admit("verify", path, proof)
        self.rows.append(
            [
                path.stem,
                command,
                device,
                *(result[key] for key in ("status", "bound", "objective", "seconds")),
                checked["bound"],
            ]
        )
        return result

    def fastest(self, command: str, path: Path, device: str, *options: object) -> Result:
        """The fastest of a few runs, or the only one if that is too long for noise to matter.

        `admit(repeats=...)` would keep only the last certificate, and each is to be verified.
        """
        results = [self.run(command, path, device, *options)]
        while len(results) < REPEATS and results[0]["seconds"] < 0.3:
            results.append(self.run(command, path, device, *options))
        return min(results, key=lambda result: result["seconds"])


def plot(
    title: str,
    across: str,
    up: str,
    curves: Curves,
    logarithmic: bool = True,
    at_least: Points | None = None,
) -> str:
    """`at_least` is given for ratios, and lists those that a cap has cut short."""
    figure = matplotlib.figure.Figure(figsize=(4.6, 3.4), layout="constrained")
    axes = figure.subplots()
    for name, points in curves.items():
        axes.plot(
            *zip(*points, strict=True),
            marker="o",
            label=name,
            color=COLOURS.get(name.split(":")[0]),
        )
    if at_least is not None:
        axes.axhline(1, color="black", linewidth=0.8)
    if at_least:
        label = f"more: stopped at {PEER_CAP:g} s"
        axes.plot(*zip(*at_least, strict=True), "k^", markersize=11, fillstyle="none", label=label)
    axes.set(xlabel=across, ylabel=up, xscale="log", yscale="log" if logarithmic else "linear")
    axes.set_title(title, parse_math=False)
    for axis in (axes.xaxis, axes.yaxis) if logarithmic else (axes.xaxis,):
        axis.set_major_locator(matplotlib.ticker.LogLocator(subs=(1, 3)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(matplotlib.ticker.NullLocator())
    if across == "n":
        axes.set_xticks(sorted({size for points in curves.values() for size, _ in points}))
    axes.grid(alpha=0.3)
    axes.legend()
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Creator": None, "Date": None})
    return text.getvalue()[text.getvalue().index("<svg") :]


def bounds_against_time(suite: Suite, qaplib: Path | None) -> list[str]:
    jobs: list[tuple[Path, tuple[str, ...]]] = [
        (generate(suite.folder, "qap-grid", 40), ()),
        (generate(suite.folder, "planar-uniform", 40), ("--problem", "planar")),
    ]
    jobs += [(qaplib / name, ()) for name in QAPLIB_FILES if qaplib]
    plots = []
    for path, options in jobs:
        curves: Curves = defaultdict(list)
        for device in suite.devices:
            for limit in (0.03, 0.1, 0.3, 1, 2):
                result = suite.run("bound", path, device, "--time-limit", limit, *options)
                curves[device].append((result["seconds"], result["bound"]))
        plots.append(plot(path.stem, "seconds", "certified bound", curves, logarithmic=False))
    return plots


def linear_instance(folder: Path, n: int) -> Path:
    path = folder / f"lap-uniform-{n}.npy"
    np.save(path, np.random.default_rng(n).random((n, n)))
    return path


def times_against_size(suite: Suite) -> list[str]:
    """A back end drops out once a run takes a second."""
    plots = []
    for title, make, sizes, command, options in (
        (
            "Linear, uniform",
            partial(linear_instance, suite.folder),
            (256, 512, 1024, 2048, 4096),
            "solve",
            (),
        ),
        (
            "QAP bound, 100 rounds",
            partial(generate, suite.folder, "qap-grid"),
            (12, 20, 30, 50, 80),
            "bound",
            ("--rounds", "100"),
        ),
        (
            "Axial proof",
            partial(generate, suite.folder, "axial-wide"),
            (15, 20, 25, 30, 35),
            "solve",
            ("--problem", "axial"),
        ),
    ):
        curves: Curves = defaultdict(list)
        for size in sizes:
            path = make(size)
            for device in suite.devices:
                if not curves[device] or curves[device][-1][1] < 1:
                    curves[device].append(
                        (size, suite.fastest(command, path, device, *options)["seconds"])
                    )
        plots.append(plot(title, "n", "seconds", curves))
    return plots


def against_peers(title: str, races: list[Race]) -> str:
    curves: Curves = defaultdict(list)
    capped = []
    for n, ours, peers in races:
        for name, solve in peers.items():
            peer = run_peer(solve, PEER_CAP, REPEATS)
            curves[name].append((n, peer.seconds / ours["seconds"]))
            if peer.objective is None:
                capped.append(curves[name][-1])
            elif not math.isclose(peer.objective, ours["objective"]):
                raise SystemExit(f"{title}, n = {n}: {name} finds {peer.objective}")
    return plot(title, "n", "the peer's time over ours", curves, at_least=capped)


def ratios_to_peers(suite: Suite) -> list[str]:
    alone = ("cpu", "--threads", "1")
    matrices: list[Race] = []
    for n in (256, 1024, 4096):
        path = linear_instance(suite.folder, n)
        costs = np.load(path)
        peers: Peers = {
            name: partial(solve, costs) for name, solve in linear.single_solvers().items()
        }
        matrices.append((n, suite.fastest("solve", path, *alone), peers))
    cubes: list[Race] = []
    for n in (12, 16, 20):
        path = generate(suite.folder, "axial-wide", n)
        data = np.load(path).ravel(), multi_index.classes_of("axial", n)
        peers = {
            name: partial(solve, *data) for name, solve in multi_index.installed_peers().items()
        }
        cubes.append((n, suite.fastest("solve", path, *alone, "--problem", "axial"), peers))
    return [against_peers("Linear, uniform", matrices), against_peers("Axial proof", cubes)]


def table(names: list[str], rows: list[list[object]]) -> str:
    def line(tag: str, cells: list[object]) -> str:
        return (
            "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"
        )

    return f"<table>{line('th', list(names))}{''.join(line('td', cells) for cells in rows)}</table>"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qaplib", type=Path, help="a folder with QAPLIB's .dat files")
    parser.add_argument("--output", type=Path, default=BUILD / "report.html")
    given = parser.parse_args()
    for name in QAPLIB_FILES:
        if given.qaplib and not (given.qaplib / name).is_file():
            parser.error(f"--qaplib: there is no {name} in {given.qaplib}")
    if not given.output.parent.is_dir():
        parser.error(f"--output: there is no folder {given.output.parent}")
    listing = subprocess.check_output([BUILD / "admit", "devices", "--json"])
    present = [[each["device"], each["name"]] for each in json.loads(listing)["devices"]]
    with tempfile.TemporaryDirectory() as folder:
        suite = Suite(Path(folder), [device for device, _ in present])
        sections = {
            "Bound against time": bounds_against_time(suite, given.qaplib),
            "Time against size": times_against_size(suite),
            "Ratios to the installed peers, on one thread": ratios_to_peers(suite),
        }
    body = "".join(
        f"<h2>{title}</h2><div class=plots>{''.join(plots)}</div>"
        for title, plots in sections.items()
    )
    columns = [
        "Instance",
        "Command",
        "Device",
        "Status",
        "Bound",
        "Objective",
        "Seconds",
        "Bound that the certificate proves",
    ]
    given.output.write_text(
        f"<!doctype html><html lang=en><meta charset=utf-8><title>admit benchmarks</title>"
        f"<style>{STYLE}</style><h1>admit benchmarks</h1>"
        f"<p>The checker accepted the certificates of all {len(suite.rows)} answers.</p>"
        f"{table(['Device', 'Name'], present)}{body}"
        f"<details><summary>All runs</summary>{table(columns, suite.rows)}</details></html>",
        encoding="utf-8",
    )
    print(f"Wrote {given.output}")


if __name__ == "__main__":
    main()
