"""How an array can forbid its entries: a mask, NaN, or absence from a sparse matrix."""

from typing import Any

import numpy as np

from ._arrays import Array, exactly, fetched, numeric
from ._results import choice

INTEGER_INFINITY = 2**63 - 1


def is_sparse(array: object) -> bool:
    return hasattr(array, "tocsr")


def canonical(matrix: Any) -> Any:
    """A SciPy sparse matrix in compressed rows, with repeated entries summed as SciPy sums them."""
    if len(matrix.shape) != 2:
        raise ValueError(f"a sparse matrix must have shape (rows, columns), not {matrix.shape}")
    rows = matrix.tocsr()
    padded = getattr(matrix, "blocksize", (1, 1)) != (1, 1)
    if padded or not rows.has_canonical_format:
        rows = rows.copy() if rows is matrix else rows
        rows.sum_duplicates()
    if padded:
        rows.eliminate_zeros()  # They only fill the blocks.
    return rows


def _masked(array: Any) -> Any:
    if is_sparse(array):
        entries = canonical(array).tocoo()
        dense = np.ma.masked_all(array.shape, entries.dtype)  # type: ignore[no-untyped-call]
        dense[entries.row, entries.col] = entries.data
        return dense
    if isinstance(array, list | tuple) and any(isinstance(a, np.ma.MaskedArray) for a in array):
        return np.ma.stack(array)
    return array


def has_marks(array: Any, nan: str) -> bool:
    """Whether `with_infinities` may have anything to do."""
    forbids = bool(choice("nan", nan, ("error", "forbid")))
    return forbids or is_sparse(array) or isinstance(_masked(array), np.ma.MaskedArray)


def with_infinities(array: Any, maximize: bool, nan: str, real: bool = False) -> Array:
    """A host copy with the infinity that the objective avoids in each forbidden entry."""
    array = _masked(array)
    masked = isinstance(array, np.ma.MaskedArray)
    values = numeric(np.asarray(array.filled(0)), wide=True) if masked else fetched(array)
    forbidden = np.ma.getmaskarray(array) if masked else np.zeros(values.shape, bool)
    if nan == "forbid":
        forbidden = forbidden | np.isnan(values)
    values = exactly(values, np.float64) if real else values
    infinity = np.inf if values.dtype.kind == "f" else INTEGER_INFINITY
    return np.where(forbidden, -infinity if maximize else infinity, values)
