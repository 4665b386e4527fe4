"""Uses every public name and keyword of release 0.1. It must keep passing unchanged."""

import admit
import numpy as np

COSTS = np.array([[4, 1, 3], [2, 0, 5], [3, 2, 2]])
CUBE = np.arange(27).reshape(3, 3, 3) % 7
PLACE = {"device": "cpu", "threads": 1, "stream": None}
RULES = {"maximize": False, "forbidden_cost": 99, "engine": "auto", **PLACE}
LIMITS = {"maximize": False, "rounds": 9, "time_limit": 60, "memory_limit": 10**9, **PLACE}
SEARCH = {"seed": 1, "gap": 0.0, "checkpoint": None, "checkpoint_interval": 1.0, **LIMITS}


def test_linear():
    assert "cpu" in admit.devices()
    assert admit.__version__
    assert admit.linear_sum_assignment(cost_matrix=COSTS, maximize=False)[1].tolist() == [1, 0, 2]
    best = admit.solve_linear(costs=COSTS, unmatched_cost=50, partial=False, **RULES)
    assert isinstance(best, admit.LinearResult)
    assert (best.status, best.objective, best.assignment[0], best.crowded_rows) == (
        "optimal",
        5,
        1,
        [],
    )
    assert best.row_duals.sum() + best.column_duals.sum() == 5
    proof = admit.verify_linear(costs=COSTS, result=best)
    assert proof == admit.Verification(
        valid=True, reason="", status="optimal", bound=5, objective=5
    )
    batch = admit.solve_batch(costs=[COSTS], unmatched_cost=None, partial=True, **RULES)
    assert isinstance(batch, admit.BatchResult)
    assert (batch.statuses, batch.objectives[0]) == (["optimal"], 5)
    assert batch.assignments.shape == batch.row_duals.shape == batch.column_duals.shape
    worst = admit.solve_algebraic(costs=COSTS, objective="bottleneck", **RULES)
    assert isinstance(worst, admit.AlgebraicResult)
    assert (worst.status, worst.objective, len(worst.assignment)) == ("optimal", 2, 3)
    (every,) = admit.solve_algebraic_batch(costs=[COSTS], objective="lex-bottleneck", **RULES)
    assert every.objective == [2, 2, 1]
    array = admit.DeviceArray(COSTS, None, 0)
    assert (array.shape, array.dtype, array.__dlpack_device__()) == ((3, 3), COSTS.dtype, (2, 0))
    assert (array.to_numpy() == COSTS).all()


def test_searches(tmp_path):
    qap = {"a": COSTS, "b": COSTS.T, "linear": COSTS}
    pairs = {"fixed": [(0, 0)], "forbidden": [(1, 2)]}
    bound = admit.bound_qap(**qap, **pairs, method="hahn-grant", level=1, **LIMITS)
    own = {"method": "smooth", "level": 2, "iterations": 9, "branch": True, "start": [0, 1, 2]}
    best = admit.solve_qap(**qap, **pairs, **own, **SEARCH)
    assert isinstance(best, admit.SearchResult)
    assert (best.status, best.stopped, best.device) == ("optimal", "finished", "cpu")
    assert bound.bound <= best.bound == best.objective
    assert min(best.seconds, best.rounds, best.nodes, best.iterations, *best.assignment) >= 0
    assert admit.verify_qap(**qap, result=best).bound == best.root_bound
    best.write_certificate(path=tmp_path / "a")
    found = admit.quadratic_assignment(A=COSTS, B=COSTS, method="faq", options={"branch": True})
    assert isinstance(found, admit.QuadraticResult)
    assert (found.fun, found.status, len(found.col_ind)) == (found.bound, "optimal", 3)
    assert found.nit >= 0
    cube = {"costs": CUBE, "form": "planar", "objective": "sum", "fixed": [], "engine": "covering"}
    best = admit.solve_multi_index(**cube, **SEARCH)
    assert admit.bound_multi_index(**cube, seed=1, **LIMITS).bound <= best.objective
    assert admit.verify_multi_index(costs=CUBE, result=best)
