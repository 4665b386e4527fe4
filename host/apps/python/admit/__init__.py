"""Assignment problems with certified bounds, on the CPU and on CUDA."""

from . import _core
from ._arrays import DeviceArray, devices
from ._linear import (
    AlgebraicResult,
    BatchResult,
    LinearResult,
    solve_algebraic,
    solve_algebraic_batch,
    solve_batch,
    solve_linear,
    verify_linear,
)
from ._results import Verification
from ._scipy import QuadraticResult, linear_sum_assignment, quadratic_assignment
from ._searches import (
    SearchResult,
    bound_multi_index,
    bound_qap,
    solve_multi_index,
    solve_qap,
    verify_multi_index,
    verify_qap,
)
from ._verify import verify

__version__: str = _core.version

__all__ = [
    "AlgebraicResult",
    "BatchResult",
    "DeviceArray",
    "LinearResult",
    "QuadraticResult",
    "SearchResult",
    "Verification",
    "bound_multi_index",
    "bound_qap",
    "devices",
    "linear_sum_assignment",
    "quadratic_assignment",
    "solve_algebraic",
    "solve_algebraic_batch",
    "solve_batch",
    "solve_linear",
    "solve_multi_index",
    "solve_qap",
    "verify",
    "verify_linear",
    "verify_multi_index",
    "verify_qap",
]
