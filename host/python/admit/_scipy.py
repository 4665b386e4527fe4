"""Replacements for the functions of the same names in `scipy.optimize`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._arrays import Place, exactly, is_native
from ._searches import solve_qap

_OWN_OPTIONS = {"time_limit", "gap", "branch", "iterations", "seed", "level", "device", "threads"}
# These steer SciPy's own heuristics, and mean nothing here.
_IGNORED_OPTIONS = {"P0", "shuffle_input", "maxiter", "tol"}


def linear_sum_assignment(cost_matrix: Any, maximize: bool = False) -> tuple[Any, Any]:
    """The rows, in order, and their columns. Integers are solved exactly."""
    # Trackers solve small matrices by the thousand, and the general way takes longer than those do.
    if is_native(cost_matrix) and cost_matrix.ndim == 2:
        try:
            found: tuple[Any, Any] | None = _core.solve_pairs_on_host(cost_matrix, bool(maximize))
        except ValueError:
            found = None
        if found:
            return found
    return _assign(cost_matrix, bool(maximize))


def _assign(cost_matrix: Any, maximize: bool) -> tuple[Any, Any]:
    place = Place(cost_matrix)
    matrix = place.in_place(cost_matrix)
    if len(matrix.shape) != 2:
        raise ValueError(f"expected a matrix (2-D array), got a {len(matrix.shape)} array")
    try:
        found = _core.solve_pairs(place.context, matrix, maximize)
    except ValueError as failure:
        costs = place.on_host(cost_matrix)
        if np.isnan(costs).any() or (costs == (np.inf if maximize else -np.inf)).any():
            raise ValueError("matrix contains invalid numeric entries") from failure
        # SciPy takes costs of any size, as doubles. A power of two changes no digit.
        scaled = _core.Array(exactly(costs, np.float64) * 2.0**-40)
        found = _core.solve_pairs(place.context, scaled, maximize)
    if found is None:
        raise ValueError("cost matrix is infeasible")
    return place.result(found[0]), place.result(found[1])


class QuadraticResult(dict[str, Any]):
    """SciPy's `col_ind`, `fun` and `nit`, with `bound` and `status`, as keys and as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def _seed_of(rng: Any) -> int:
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**31))
    return int(np.random.default_rng(rng).integers(2**31))


def quadratic_assignment(
    A: Any, B: Any, method: str = "faq", options: Mapping[str, Any] | None = None
) -> QuadraticResult:
    """A tabu search and a certified bound, whichever of SciPy's methods is named.

    Besides SciPy's options it takes time_limit, gap, iterations, seed, level, device and threads.
    With `branch` set, it goes on to prove its answer best.
    """
    if method.lower() not in ("faq", "2opt"):
        raise ValueError(f"method {method} must be in ['faq', '2opt'].")
    left = dict(options or {})
    own = {"branch": False, **{key: left.pop(key) for key in _OWN_OPTIONS & left.keys()}}
    if (rng := left.pop("rng", None)) is not None:
        own["seed"] = _seed_of(rng)
    matched, guessed = (left.pop(key, None) for key in ("partial_match", "partial_guess"))
    fixed = [] if matched is None else np.reshape(matched, (-1, 2)).tolist()
    if any(len({pair[side] for pair in fixed}) < len(fixed) for side in (0, 1)):
        raise ValueError("`partial_match` column entries must be unique")
    if guessed is not None and len(guessed) == len(A) > 0:
        own["start"] = np.asarray(guessed)[np.argsort(np.asarray(guessed)[:, 0]), 1]
    maximize = left.pop("maximize", False)
    if unknown := sorted(left.keys() - _IGNORED_OPTIONS):
        warnings.warn(f"Unknown solver options: {', '.join(unknown)}", stacklevel=2)
    found = solve_qap(A, B, maximize=maximize, fixed=fixed, **own)
    return QuadraticResult(
        col_ind=found.assignment,
        fun=found.objective,
        nit=found.iterations,
        bound=found.bound,
        status=found.status,
    )
