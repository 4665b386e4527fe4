"""One call that checks the result of any solver."""

from typing import Any

from ._linear import AlgebraicResult, LinearResult, verify_linear, verify_points
from ._results import Verification
from ._searches import SearchResult, verify_multi_index, verify_qap


def verify(*costs: Any, result: LinearResult | AlgebraicResult | SearchResult) -> Verification:
    """Takes the arrays that the solver took, in the same order."""
    if isinstance(result, LinearResult) and "metric" in result._rules and len(costs) == 2:
        return verify_points(costs[0], costs[1], result)
    if not isinstance(result, SearchResult):
        (matrix,) = costs
        return verify_linear(matrix, result)
    check = verify_multi_index if "form" in result._problem else verify_qap
    return check(*costs, result=result)
