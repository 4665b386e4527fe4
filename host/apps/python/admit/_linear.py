"""Linear assignment problems: dense, sparse, in batches, and with other objectives than the sum."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, TypedDict

import numpy as np

from . import _core
from ._arrays import Array, DeviceArray, Place, exactly, fetched, numeric
from ._forbidden import INTEGER_INFINITY, canonical, has_marks, is_sparse, with_infinities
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
class BatchResult:
    """The arrays have a first axis of problems. One that is not optimal has no row assigned."""

    statuses: list[str]
    objectives: Any
    assignments: Any
    row_duals: Any
    column_duals: Any
    stopped: str = "finished"
    device: str = "cpu"


class _QueuedBatch(BatchResult):
    """A batch that may still be running. Only reading `statuses` waits for it."""

    def __init__(self, place: Place, costs: Any, options: dict[str, Any]) -> None:
        count, rows, columns = costs.shape
        wide = np.float64 if costs.typestr[0] == "f" else np.int64
        shapes = (count,), (count,), (count, rows), (count, rows), (count, columns)
        arrays = [
            DeviceArray._empty(shape, dtype, place.context)
            for shape, dtype in zip(shapes, (np.uint8, wide, np.int64, wide, wide), strict=True)
        ]
        _core.enqueue_batch(place.context, costs, options, [each._memory for each in arrays])
        names = "objectives", "assignments", "row_duals", "column_duals"
        self.__dict__.update(zip(names, map(place.adopted, arrays[1:]), strict=True), device="cuda")
        self.__dict__["_job"] = arrays, costs, options

    @cached_property
    def statuses(self) -> list[str]:  # type: ignore[override]
        """A problem that needs the host, for costs near overflow or huge gains, is solved again."""
        arrays, costs, options = self.__dict__["_job"]
        values = [each.to_numpy() for each in arrays]
        statuses, objectives, _, u, v = values
        greatest = np.maximum(abs(u).max(1, initial=0), abs(v).max(1, initial=0))
        dwarfed = (greatest / 4096 > abs(objectives)) & (objectives.dtype.kind == "f")
        if (doubtful := dwarfed | (statuses == STATUSES.index("invalid"))).any():
            own = Place(arrays[0]).context
            again = _core.solve_dense(own, costs, options)
            for array, old, new in zip(arrays, values, again, strict=False):
                old[doubtful] = new.reshape(old.shape)[doubtful]
                array._memory.upload(own, old)
                array.to_numpy()  # Whoever has the array already is not ordered after the upload.
        return [STATUSES[status] for status in statuses.tolist()]

    def __reduce__(self) -> tuple[Any, ...]:
        return BatchResult, tuple(getattr(self, each.name) for each in fields(BatchResult))


@dataclass(frozen=True)
class AlgebraicResult:
    status: str
    objective: Value
    assignment: Any
    _proof: Any = field(repr=False)
    _kind: str = field(repr=False)
    _rules: Rules = field(repr=False)
    stopped: str = "finished"
    _nan: str = field(default="error", repr=False)
    device: str = "cpu"


def _plain(cost: Any) -> Number | None:
    value = None if cost is None else np.asarray(cost).item()
    return float(value) if isinstance(value, int) and abs(value) > INTEGER_INFINITY else value


def _as_stored(cost: Number | None, costs: Any) -> Number | None:
    """What a constant becomes in an array of narrow floats."""
    name = str(getattr(dtype := getattr(costs, "dtype", ""), "name", dtype)).rpartition(".")[2]
    if cost is None or name not in ("float16", "bfloat16", "float32"):
        return cost
    with np.errstate(all="ignore"):
        stored = np.array([cost], np.float16 if name == "float16" else np.float32)
    if name == "bfloat16":  # The upper half, rounded to even.
        bits = stored.view(np.uint32)
        stored = ((bits + 0x7FFF + (bits >> 16 & 1)) >> 16 << 16).view(np.float32)
    return float(stored[0]) if np.isfinite(stored[0]) and stored[0] != 0 else cost


def _rules(given: dict[str, Any]) -> Rules:
    return {
        "maximize": bool(given["maximize"]),
        "forbidden_cost": _as_stored(_plain(given["forbidden_cost"]), given["costs"]),
        "unmatched_cost": _plain(given.get("unmatched_cost")),
        "partial": bool(given.get("partial")),
        "engine": choice("engine", given["engine"], ENGINES),
    }


def _options(rules: Rules, given: dict[str, Any]) -> dict[str, Any]:
    return {**rules, "time_limit": given["time_limit"], "memory_limit": given["memory_limit"]}


def _prepared(costs: Any, rules: Rules, nan: str) -> Any:
    """The costs with what they forbid as infinities, and as reals if the unmatched cost is one.

    Among integers an infinity needs a forbidden cost, which this adds to the rules.
    """
    sign = -1 if rules["maximize"] else 1
    if has_marks(costs, nan):
        costs = with_infinities(costs, rules["maximize"], nan)
        marked = costs.dtype.kind == "i" and (costs == sign * INTEGER_INFINITY).any()
        if marked and rules["forbidden_cost"] is None:
            rules["forbidden_cost"] = sign * INTEGER_INFINITY
    if not (rules["unmatched_cost"] or 0) % 1 or "float" in str(getattr(costs, "dtype", "")):
        return costs
    costs, least = fetched(costs), rules["forbidden_cost"]
    if least is None or costs.dtype.kind == "f":
        return exactly(costs, np.float64)
    forbidden = costs <= least if rules["maximize"] else costs >= least
    return np.where(forbidden, sign * np.inf, exactly(np.where(forbidden, 0, costs), np.float64))


def _compressed(matrix: Any, rules: Rules, nan: str) -> tuple[int, Array, Array, Array]:
    rows = canonical(matrix)
    starts, indices = exactly(rows.indptr, np.int64), exactly(rows.indices, np.int32)
    return rows.shape[1], starts, indices, numeric(_prepared(rows.data, rules, nan), wide=True)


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
    nan: str = "error",
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> LinearResult:
    """Solves a dense matrix, or a SciPy sparse one in which an absent pair is forbidden."""
    given = dict(locals())
    place = Place(costs, device, threads, stream)
    rules = _rules(given)
    if is_sparse(costs):
        rows = _compressed(costs, rules, nan)
        found = _core.solve_sparse(place.context, *rows, _options(rules, given))
    else:
        matrix = _with_axes(place.in_place(_prepared(costs, rules, nan)), "rows", "columns")
        found = _core.solve_dense(place.context, matrix, _options(rules, given))
    statuses, objectives, assignment, u, v, crowded, stopped, ran = found
    status = STATUSES[statuses[0]]
    objective = objectives[0].item() if status in ("optimal", "feasible") else None
    assignment, u, v = map(place.result, (assignment, u, v))
    return LinearResult(
        status, objective, assignment, u, v, crowded.get(0, []), rules, stopped, nan, ran
    )


def solve_batch(
    costs: Any,
    *,
    maximize: bool = False,
    forbidden_cost: Number | None = None,
    unmatched_cost: Number | None = None,
    partial: bool = False,
    nan: str = "error",
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    device: str = "cpu",
    threads: int = 0,
    stream: int | None = None,
) -> BatchResult:
    """Solves each matrix of a (batch, rows, columns) array. One with NaN is "invalid".

    On a CUDA array it only enqueues work, and nothing waits until `statuses` is read.
    """
    given = dict(locals())
    place = Place(costs, device, threads, stream)
    rules = _rules(given)
    batch = _with_axes(place.in_place(_prepared(costs, rules, nan)), "batch", "rows", "columns")
    needs_host = partial or engine == "covering" or (time_limit, memory_limit) != (None, None)
    if batch.on_device and batch.typestr != "i8" and not needs_host:
        return _QueuedBatch(place, batch, _options(rules, given))
    found = _core.solve_dense(place.context, batch, _options(rules, given))
    statuses, objectives, assignments, u, v, _, stopped, ran = found
    count, rows, columns = batch.shape
    shaped = assignments.reshape(count, rows), u.reshape(count, rows), v.reshape(count, columns)
    names = [STATUSES[status] for status in statuses.tolist()]
    objectives, assignments, u, v = map(place.result, (objectives, *shaped))
    return BatchResult(names, objectives, assignments, u, v, stopped, ran)


def _algebraic(is_batch: bool, given: dict[str, Any]) -> list[AlgebraicResult]:
    place = Place(given["costs"], given["device"], given["threads"], given["stream"])
    objective, nan, rules = given["objective"], given["nan"], _rules(given)
    kind = choice("objective", objective, OBJECTIVES)
    costs = place.in_place(_prepared(given["costs"], rules, nan))
    results = []
    for own in _core.solve_algebraic(place.context, kind, costs, is_batch, _options(rules, given)):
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


def verify_linear(costs: Any, result: LinearResult | AlgebraicResult) -> Verification:
    """Checks a result against the costs, under the rules that it was found with."""
    assignment = fetched(result.assignment).tolist()
    rules = result._rules.copy()
    if isinstance(result, AlgebraicResult):
        kind, dense = OBJECTIVES.index(result._kind), fetched(_prepared(costs, rules, result._nan))
        found = _core.verify_algebraic(kind, dense, result._proof, assignment, rules)
        return verification(result._kind, found)
    duals = (fetched(result.row_duals).tolist(), fetched(result.column_duals).tolist())
    status = STATUSES.index(result.status)
    claimed = (status, result.objective or 0, assignment, *duals, result.crowded_rows)
    matrix = (
        _compressed(costs, rules, result._nan)
        if is_sparse(costs)
        else (0, None, None, fetched(_prepared(costs, rules, result._nan)))
    )
    return verification("sum", _core.verify_linear(*matrix, claimed, rules))
