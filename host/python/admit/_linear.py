"""Linear assignment problems: dense, sparse, in batches, and with other objectives than the sum."""

from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np

from . import _core
from ._arrays import Array, Place, exactly, fetched, numeric
from ._results import (
    ENGINES,
    OBJECTIVES,
    STATUSES,
    Number,
    Value,
    Verification,
    choice,
    value_of,
    verification,
)


class Rules(TypedDict):
    maximize: bool
    forbidden_cost: Number | None
    unmatched_cost: Number | None
    partial: bool
    engine: int


@dataclass(frozen=True)
class LinearResult:
    """`assignment` has each row's column, or -1. The duals prove it best."""

    status: str
    objective: Number | None
    assignment: Any
    row_duals: Any
    column_duals: Any
    crowded_rows: list[int]  # If no full assignment exists: rows with too few columns.
    _rules: Rules = field(repr=False)


@dataclass(frozen=True)
class BatchResult:
    """The arrays have a first axis of problems. One that is not optimal has no row assigned."""

    statuses: list[str]
    objectives: Any
    assignments: Any
    row_duals: Any
    column_duals: Any


@dataclass(frozen=True)
class AlgebraicResult:
    status: str
    objective: Value
    assignment: Any
    _proof: Any = field(repr=False)
    _kind: str = field(repr=False)
    _rules: Rules = field(repr=False)


def _rules(
    maximize: bool,
    engine: str,
    forbidden_cost: Number | None,
    unmatched_cost: Number | None = None,
    partial: bool = False,
) -> Rules:
    def plain(cost: Number | None) -> Number | None:
        return None if cost is None else np.asarray(cost).item()

    return {
        "maximize": bool(maximize),
        "forbidden_cost": plain(forbidden_cost),
        "unmatched_cost": plain(unmatched_cost),
        "partial": bool(partial),
        "engine": choice("engine", engine, ENGINES),
    }


def _compressed(matrix: Any) -> tuple[int, Array, Array, Array]:
    rows = matrix.tocsr()
    starts, indices = exactly(rows.indptr, np.int64), exactly(rows.indices, np.int32)
    return rows.shape[1], starts, indices, numeric(rows.data, wide=True)


def _with_axes(costs: Any, *names: str) -> Any:
    if len(costs.shape) != len(names):
        raise ValueError(f"costs must have shape ({', '.join(names)}), not {tuple(costs.shape)}")
    return costs


def solve_linear(
    costs: Any,
    *,
    maximize: bool = False,
    forbidden_cost: Number | None = None,
    unmatched_cost: Number | None = None,
    partial: bool = False,
    engine: str = "auto",
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> LinearResult:
    """Solves a dense matrix, or a SciPy sparse one in which an absent pair is forbidden."""
    place = Place(costs, device, threads, stream)
    rules = _rules(maximize, engine, forbidden_cost, unmatched_cost, partial)
    if hasattr(costs, "tocsr"):
        found = _core.solve_sparse(place.context, *_compressed(costs), rules)
    else:
        matrix = _with_axes(place.in_place(costs), "rows", "columns")
        found = _core.solve_dense(place.context, matrix, rules)
    statuses, objectives, assignment, u, v, crowded = found
    status = STATUSES[statuses[0]]
    objective = objectives[0].item() if status == "optimal" else None
    assignment, u, v = map(place.result, (assignment, u, v))
    return LinearResult(status, objective, assignment, u, v, crowded.get(0, []), rules)


def solve_batch(
    costs: Any,
    *,
    maximize: bool = False,
    forbidden_cost: Number | None = None,
    unmatched_cost: Number | None = None,
    partial: bool = False,
    engine: str = "auto",
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> BatchResult:
    """Solves each matrix of a (batch, rows, columns) array. One with NaN is "invalid"."""
    place = Place(costs, device, threads, stream)
    batch = _with_axes(place.in_place(costs), "batch", "rows", "columns")
    rules = _rules(maximize, engine, forbidden_cost, unmatched_cost, partial)
    statuses, objectives, assignments, u, v, _ = _core.solve_dense(place.context, batch, rules)
    count, rows, columns = batch.shape
    shaped = assignments.reshape(count, rows), u.reshape(count, rows), v.reshape(count, columns)
    names = [STATUSES[status] for status in statuses.tolist()]
    return BatchResult(names, *map(place.result, (objectives, *shaped)))


def _algebraic(
    place: Place, costs: Any, objective: str, is_batch: bool, rules: Rules
) -> list[AlgebraicResult]:
    kind = choice("objective", objective, OBJECTIVES)
    results = []
    for own in _core.solve_algebraic(place.context, kind, place.in_place(costs), is_batch, rules):
        assignment = place.result(np.array(own.assignment, np.int64))
        value = value_of(objective, own.objective)
        results.append(AlgebraicResult(own.status, value, assignment, own, objective, rules))
    return results


def solve_algebraic(
    costs: Any,
    objective: str,
    *,
    maximize: bool = False,
    forbidden_cost: Number | None = None,
    engine: str = "auto",
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> AlgebraicResult:
    """`objective` is "bottleneck", "lex-bottleneck", or "lex" with a last axis of components."""
    rules = _rules(maximize, engine, forbidden_cost)
    return _algebraic(Place(costs, device, threads, stream), costs, objective, False, rules)[0]


def solve_algebraic_batch(
    costs: Any,
    objective: str,
    *,
    maximize: bool = False,
    forbidden_cost: Number | None = None,
    engine: str = "auto",
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> list[AlgebraicResult]:
    """`solve_algebraic` with a first axis of problems."""
    rules = _rules(maximize, engine, forbidden_cost)
    return _algebraic(Place(costs, device, threads, stream), costs, objective, True, rules)


def verify_linear(costs: Any, result: LinearResult | AlgebraicResult) -> Verification:
    """Checks a result against the costs, under the rules that it was found with."""
    assignment = fetched(result.assignment).tolist()
    if isinstance(result, AlgebraicResult):
        kind, proof = OBJECTIVES.index(result._kind), result._proof
        found = _core.verify_algebraic(kind, fetched(costs), proof, assignment, result._rules)
        return verification(result._kind, found)
    duals = (fetched(result.row_duals).tolist(), fetched(result.column_duals).tolist())
    status = STATUSES.index(result.status)
    claimed = (status, result.objective or 0, assignment, *duals, result.crowded_rows)
    matrix = _compressed(costs) if hasattr(costs, "tocsr") else (0, None, None, fetched(costs))
    return verification("sum", _core.verify_linear(*matrix, claimed, result._rules))
