"""Replacements for `lap.lapjv`, and for SciPy's matching of sparse graphs."""

import warnings
from typing import Any

import numpy as np

from ._forbidden import canonical, is_sparse
from ._linear import solve_linear


def lapjv(
    cost: Any, extend_cost: bool = False, cost_limit: float = np.inf, return_cost: bool = True
) -> tuple[Any, ...]:
    """The pairs' total cost, each row's column and each column's row, with -1 for none.

    With a `cost_limit`, each unmatched row or column is charged half of it, so no dearer pair is
    chosen. The total leaves those charges out, as lap's does.
    """
    costs = np.ma.filled(cost.astype(np.float64), np.inf) if np.ma.isMA(cost) else cost
    costs = np.asarray(costs, np.float64)
    if costs.ndim != 2:
        raise ValueError(f"the costs must have 2 axes, not {costs.ndim}")
    limited = cost_limit < np.inf
    if costs.shape[0] != costs.shape[1] and not (extend_cost or limited):
        raise ValueError(f"the costs have shape {costs.shape}; pass extend_cost=True, or a square")
    found = solve_linear(
        costs, unmatched_cost=cost_limit / 2 if limited else None, partial=not limited
    )
    x = found.assignment.astype(np.int32)
    rows = np.flatnonzero(x >= 0)
    y = np.full(costs.shape[1], -1, np.int32)
    y[x[rows]] = rows
    return (float(costs[rows, x[rows]].sum()), x, y) if return_cost else (x, y)


def min_weight_full_bipartite_matching(biadjacency: Any, maximize: bool = False) -> tuple[Any, Any]:
    """The rows, in order, and their columns. As in SciPy, a stored zero is no edge."""
    if not is_sparse(biadjacency):
        raise TypeError("graph must be sparse")
    if biadjacency.dtype.kind not in "biuf":
        raise ValueError(f"expected a matrix containing numerical entries, got {biadjacency.dtype}")
    graph = canonical(biadjacency).astype(np.float64)
    if not graph.data.all():
        warnings.warn("explicit zero weights are removed before matching", stacklevel=2)
        graph.eliminate_zeros()
    found = solve_linear(graph, maximize=maximize)
    if found.status != "optimal":
        raise ValueError("no full matching exists")
    rows = np.flatnonzero(found.assignment >= 0)
    return rows, found.assignment[rows]
