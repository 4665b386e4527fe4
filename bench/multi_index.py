"""Axial and planar problems, beside the integer programs that HiGHS and CP-SAT solve."""

import statistics
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import numpy.typing as npt
from harness import admit, generate, header, row, run_peer
from scipy.optimize import LinearConstraint, linprog, milp
from scipy.sparse import csr_array

Cube = npt.NDArray[np.int64]

CAP = 10.0


def classes_of(form: str, n: int) -> Cube:
    """A row of cells for each constraint."""
    cells = np.arange(n**3).reshape(n, n, n)
    if form == "axial":
        return np.vstack([np.moveaxis(cells, axis, 0).reshape(n, -1) for axis in range(3)])
    return np.vstack([np.moveaxis(cells, axis, 2).reshape(-1, n) for axis in range(3)])


def constraints_of(classes: Cube) -> csr_array:
    starts = np.arange(0, classes.size + 1, classes.shape[1])
    return csr_array((np.ones(classes.size), classes.ravel(), starts))


def highs(costs: Cube, classes: Cube) -> float:
    warnings.simplefilter("ignore")  # SciPy passes "threads" on, with a warning.
    once = LinearConstraint(constraints_of(classes), 1, 1)
    options = {"mip_rel_gap": 0, "threads": 1}
    return float(milp(costs, constraints=once, integrality=1, bounds=(0, 1), options=options).fun)


def cp_sat(costs: Cube, classes: Cube) -> float:
    # It brings a HiGHS of its own, so only the child process loads it.
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in costs]
    for cells in classes:
        model.add_exactly_one(chosen[cell] for cell in cells)
    model.minimize(cp_model.LinearExpr.weighted_sum(chosen, costs.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.solve(model)
    return float(solver.objective_value)


def installed_peers() -> dict[str, Callable[[Cube, Cube], float]]:
    return {"HiGHS": highs, **({"CP-SAT": cp_sat} if find_spec("ortools") else {})}


def compare(folder: Path, instances: Iterable[tuple[str, int]]) -> None:
    solvers = installed_peers()
    names = (f"{name}, s" for name in ("admit", *solvers))
    header("Family", "n", "Optimum", "Nodes", *names, "Ratio")
    ratios = []
    for family, n in instances:
        form = family.split("-")[0]
        path = generate(folder, family, n)
        limits = ("--device", "cpu", "--threads", 1, "--time-limit", CAP)
        ours = admit("solve", path, "--problem", form, *limits)
        proved = ours["status"] == "optimal"
        data = np.load(path).ravel(), classes_of(form, n)
        peers = [run_peer(partial(solve, *data), CAP) for solve in solvers.values()]
        for peer in peers:
            if peer.objective and not ours["bound"] <= round(peer.objective) <= ours["objective"]:
                raise SystemExit(f"{path.name}: a peer finds {peer.objective}")
        ratios.append(min(peer.seconds for peer in peers) / ours["seconds"])
        times = (peer.seconds if peer.objective is not None else f"> {CAP:g}" for peer in peers)
        value = ours["objective"] if proved else f"{ours['bound']} to {ours['objective']}"
        row(family, n, value, ours["nodes"], ours["seconds"], *times, ratios[-1])
    print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(ratios):.3g}")


def uniform(folder: Path) -> None:
    axial = [(f"axial-{costs}", n) for costs in ("uniform", "wide") for n in (20, 25, 30, 35)]
    compare(folder, axial + [("planar-uniform", n) for n in (8, 9, 10, 11)])


def structured(folder: Path) -> None:
    families = ("axial-crama-spieksma", "axial-burkard-rudolf-woeginger")
    compare(folder, [(family, n) for family in families for n in (12, 20, 33)])


def relaxation(folder: Path) -> None:
    header("Family", "n", "Bound", "LP optimum", "Shortfall, %")
    for form, n in (("axial", 30), ("planar", 12)):
        for costs in ("uniform", "wide", "crama-spieksma", "burkard-rudolf-woeginger"):
            path = generate(folder, f"{form}-{costs}", n)
            bound = admit("bound", path, "--problem", form)["bound"]
            matrix = constraints_of(classes_of(form, n))
            best = linprog(np.load(path).ravel(), A_eq=matrix, b_eq=np.ones(matrix.shape[0])).fun
            row(
                f"{form}-{costs}",
                n,
                bound,
                f"{best:.2f}",
                100 * max(best - bound, 0) / max(best, 1),
            )


def large(folder: Path) -> None:
    header("Family", "n", "Limit, s", "Bound", "Objective", "Seconds", "MB")
    for family, n, limit in (
        ("planar-uniform", 12, 60),
        ("axial-wide", 40, 60),
    ):
        options = ("--problem", family.split("-")[0], "--time-limit", limit)
        ours = admit("solve", generate(folder, family, n), *options)
        row(
            family, n, limit, *(ours[key] for key in ("bound", "objective", "seconds", "megabytes"))
        )


JOBS = {
    "cube-uniform": uniform,
    "cube-structured": structured,
    "cube-relaxation": relaxation,
    "cube-large": large,
}
