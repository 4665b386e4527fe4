"""Single linear assignment problems: dense, sparse, between points, and with other objectives."""

import operator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _core
from ._arrays import Array, Place, exactly, fetched
from ._batches import BatchResult
from ._forbidden import is_sparse
from ._results import (
    OBJECTIVES,
    STATUSES,
    Number,
    Value,
    Verification,
    choice,
    value_of,
    verification,
)
from ._rules import Rules, compressed, options_of, prepared, rules_of, with_axes

# The first release's pickles look for `BatchResult` here.
__all__ = [
    "AlgebraicResult",
    "BatchResult",
    "LinearResult",
    "solve_algebraic",
    "solve_algebraic_batch",
    "solve_k_best",
    "solve_linear",
    "solve_points",
    "verify_linear",
    "verify_points",
]

_METRICS = ("sqeuclidean", "euclidean", "cityblock", "cosine")


@dataclass(frozen=True)
class LinearResult:
    """`assignment` has each row's column, or -1. The duals prove it best, or if stopped a bound."""

    status: str
    objective: Number | None
    assignment: Any
    row_duals: Any
    column_duals: Any
    crowded_rows: list[int]  # If no full assignment exists: rows with too few columns.
    _rules: Rules = field(repr=False)
    stopped: str = "finished"
    _nan: str = field(default="error", repr=False)
    device: str = "cpu"


@dataclass(frozen=True)
class AlgebraicResult:
    """`objective` is a number for "bottleneck", and else a list, the most important first."""

    status: str
    objective: Value
    assignment: Any
    _proof: Any = field(repr=False)
    _kind: str = field(repr=False)
    _rules: Rules = field(repr=False)
    stopped: str = "finished"
    _nan: str = field(default="error", repr=False)
    device: str = "cpu"


def solve_linear(
    costs: Any,
    *,
    maximize: bool = False,
    forbidden_cost: Number | None = None,
    unmatched_cost: Any = None,
    capacities: Any = None,
    minimums: Any = None,
    start: LinearResult | None = None,
    partial: bool = False,
    nan: str = "error",
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> LinearResult:
    """Solves a dense matrix, or a SciPy sparse one in which an absent pair is forbidden.

    Column j takes `minimums[j]` to `capacities[j]` rows. `unmatched_cost` is a number, or a pair of
    the rows' costs and the columns'. Each of these may be one value for all. `start` is an earlier
    result for costs that have since changed.
    """
    given = dict(locals())
    place = Place(costs, device, threads, stream)
    rules = rules_of(given)
    if is_sparse(costs):
        rows = compressed(costs, rules, nan)
        found = _core.solve_sparse(place.context, *rows, options_of(rules, given))
    else:
        matrix = with_axes(place.in_place(prepared(costs, rules, nan)), "rows", "columns")
        found = _core.solve_dense(place.context, matrix, options_of(rules, given))
    return _results(place, found, rules, nan)[0]


def _results(place: Place, found: tuple[Any, ...], rules: Rules, nan: str) -> list[LinearResult]:
    statuses, objectives, *flat, crowded, stopped, ran = found
    count = len(statuses)
    results = []
    for at, code, value, *arrays in zip(
        range(count),
        statuses.tolist(),
        objectives.tolist(),
        *(x.reshape(count, len(x) // max(count, 1)) for x in flat),
        strict=True,
    ):
        status = STATUSES[code]
        objective = value if status in ("optimal", "feasible") else None
        assignment, u, v = map(place.result, arrays)
        why = stopped if at == count - 1 else "finished"
        results.append(
            LinearResult(
                status, objective, assignment, u, v, crowded.get(at, []), rules, why, nan, ran
            )
        )
    return results


def solve_k_best(
    costs: Any,
    k: int,
    *,
    maximize: bool = False,
    forbidden_cost: Number | None = None,
    unmatched_cost: Number | None = None,
    nan: str = "error",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> list[LinearResult]:
    """The k best assignments in order, or all if there are fewer. Each has the best's duals."""
    given = {**locals(), "engine": "auto"}
    place = Place(costs, device, threads, stream)
    rules = rules_of(given)
    matrix = with_axes(place.in_place(prepared(costs, rules, nan)), "rows", "columns")
    options = {**options_of(rules, given), "best": min(operator.index(k), 2**62)}
    return _results(place, _core.solve_dense(place.context, matrix, options), rules, nan)


def _points(name: str, given: Any) -> Array:
    points = exactly(fetched(given), np.float64)
    if points.ndim != 2:
        raise ValueError(f"{name} must have shape (points, coordinates), not {points.shape}")
    return points


def solve_points(
    x: Any,
    y: Any,
    metric: str = "sqeuclidean",
    *,
    gate: float | None = None,
    maximize: bool = False,
    unmatched_cost: Any = None,
    capacities: Any = None,
    minimums: Any = None,
    start: LinearResult | None = None,
    partial: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> LinearResult:
    """Assigns the points `x` to the points `y`, without a matrix of all their distances.

    `metric` is "sqeuclidean", "euclidean", "cityblock" or "cosine". A pair that is farther apart
    than `gate` is forbidden.
    """
    given = {**locals(), "costs": None, "forbidden_cost": None, "engine": "auto"}
    if maximize and gate is not None:
        raise ValueError("a gate does not apply when maximising")
    place = Place(x, device, threads, stream)
    rules = rules_of(given)
    rules.update(
        metric=choice("metric", metric, _METRICS), gate=np.inf if gate is None else float(gate)
    )
    points = _points("x", x), _points("y", y)
    found = _core.solve_points(place.context, *points, options_of(rules, given))
    return _results(place, found, rules, "error")[0]


def _algebraic(is_batch: bool, given: dict[str, Any]) -> list[AlgebraicResult]:
    place = Place(given["costs"], given["device"], given["threads"], given["stream"])
    objective, nan, rules = given["objective"], given["nan"], rules_of(given)
    kind = choice("objective", objective, OBJECTIVES)
    costs = place.in_place(prepared(given["costs"], rules, nan))
    results = []
    for own in _core.solve_algebraic(
        place.context, kind, costs, is_batch, options_of(rules, given)
    ):
        assignment = place.result(np.array(own.assignment, np.int64))
        value = value_of(objective, own.objective)
        results.append(
            AlgebraicResult(
                own.status, value, assignment, own, objective, rules, own.stopped, nan, own.device
            )
        )
    return results


def solve_algebraic(
    costs: Any,
    objective: str,
    *,
    maximize: bool = False,
    forbidden_cost: Number | None = None,
    nan: str = "error",
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> AlgebraicResult:
    """`objective` is "bottleneck", "lex-bottleneck", or "lex" with a last axis of components."""
    return _algebraic(False, locals())[0]


def solve_algebraic_batch(
    costs: Any,
    objective: str,
    *,
    maximize: bool = False,
    forbidden_cost: Number | None = None,
    nan: str = "error",
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> list[AlgebraicResult]:
    """`solve_algebraic` with a first axis of problems."""
    return _algebraic(True, locals())


def _claim(result: LinearResult) -> tuple[Any, ...]:
    arrays = (result.assignment, result.row_duals, result.column_duals)
    lists = (fetched(each).tolist() for each in arrays)
    return STATUSES.index(result.status), result.objective or 0, *lists, result.crowded_rows


def verify_points(x: Any, y: Any, result: LinearResult) -> Verification:
    points = _points("x", x), _points("y", y)
    return verification("sum", _core.verify_points(*points, _claim(result), result._rules))


def verify_linear(costs: Any, result: LinearResult | AlgebraicResult) -> Verification:
    """Checks a result against the costs, under the rules that it was found with."""
    rules = result._rules.copy()
    if isinstance(result, AlgebraicResult):
        kind, dense = OBJECTIVES.index(result._kind), fetched(prepared(costs, rules, result._nan))
        assignment = fetched(result.assignment).tolist()
        found = _core.verify_algebraic(kind, dense, result._proof, assignment, rules)
        return verification(result._kind, found)
    matrix = (
        compressed(costs, rules, result._nan)
        if is_sparse(costs)
        else (0, None, None, fetched(prepared(costs, rules, result._nan)))
    )
    return verification("sum", _core.verify_linear(*matrix, _claim(result), rules))
