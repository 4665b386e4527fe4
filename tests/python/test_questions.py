"""The package answers the question that was asked, however the arrays put it."""

import pickle
import sys
from fractions import Fraction
from pathlib import Path

import admit
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

random = np.random.default_rng(3)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("filler", [0.7, 0.9, 1234.1])
@pytest.mark.parametrize("form", [np.array, lambda costs: costs.astype(costs.dtype.newbyteorder())])
def test_an_entry_equal_to_the_forbidden_cost_is_forbidden(dtype, filler, form):
    costs = np.array([[0.25, filler], [filler, filler]], dtype)
    for sign in (1, -1):
        given = form(sign * costs)
        found = admit.solve_linear(
            given, maximize=sign < 0, forbidden_cost=sign * filler, partial=True
        )
        assert (found.assignment.tolist(), found.objective) == ([0, -1], sign * 0.25)
        assert admit.verify_linear(given, found).status == "optimal"
    assert (
        admit.solve_algebraic(form(costs), "bottleneck", forbidden_cost=filler).status
        == "infeasible"
    )


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_sparse_formats_mean_the_same(form):
    values, columns = [1.0, 5, 2, 3, 4, 7, 9], [0, 0, 1, 1, 0, 2, 3]
    repeated = scipy.sparse.csr_array((values, columns, [0, 3, 5, 6, 7]))
    matrix = repeated.tobsr((2, 2)) if form == "bsr" else repeated.asformat(form)
    found = admit.solve_linear(matrix)
    assert found.objective == 22
    assert admit.verify_linear(matrix, found)
    assert admit.solve_algebraic(matrix, "bottleneck").objective == 9
    dense = matrix.toarray()
    assert admit.solve_qap(matrix, matrix).objective == admit.solve_qap(dense, dense).objective
    assert form != "csr" or matrix.nnz == 7  # The caller's matrix is left as it was.


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("dtype", [np.int32, np.float64])
@pytest.mark.parametrize(
    ("shape", "solve"),
    [
        ((6, 7), lambda c, **o: admit.solve_linear(c, **o).objective),
        ((6, 6), lambda c, **o: admit.solve_linear(c, unmatched_cost=20.5, **o).objective),
        ((3, 6, 6), lambda c, **o: admit.solve_batch(c, **o).objectives.tolist()),
        ((6, 6), lambda c, **o: admit.solve_algebraic(c, "lex-bottleneck", **o).objective),
        ((4, 4, 4), lambda c, **o: admit.solve_multi_index(c, "axial", **o).objective),
        ((5, 5), lambda c, **o: admit.solve_qap(np.eye(5), np.eye(5, dtype=int), c, **o).objective),
    ],
)
def test_masks_and_nan_forbid(shape, solve, dtype, maximize):
    costs = random.integers(0, 99, shape).astype(dtype)
    mask = costs > 84 if maximize else costs < 15
    expected = solve(np.where(mask, -np.inf if maximize else np.inf, costs), maximize=maximize)
    assert solve(np.ma.array(costs, mask=mask), maximize=maximize) == expected
    assert solve(np.where(mask, np.nan, costs), maximize=maximize, nan="forbid") == expected


def test_fractional_rules_work_with_integers():
    costs = np.array([[4, sys.maxsize], [3, 6]])
    found = admit.solve_linear(costs, unmatched_cost=2.5, forbidden_cost=5.5)
    assert (found.assignment.tolist(), found.objective) == ([-1, 0], 8)
    assert admit.verify_linear(costs, found).status == "optimal"
    assert admit.solve_linear([[5, 6], [6, 9]], forbidden_cost=5.5, partial=True).objective == 5
    assert admit.solve_linear([[5, 6], [6, 9]], forbidden_cost=np.inf).objective == 12


def test_a_stopped_linear_solve_has_an_assignment_and_a_bound():
    costs = random.integers(0, 99, (50, 50))
    found = admit.solve_linear(costs, time_limit=0)
    assert (found.status, found.stopped) == ("feasible", "time limit")
    assert admit.verify_linear(costs, found).bound <= admit.solve_linear(costs).objective
    assert admit.solve_batch([costs] * 3, time_limit=0).statuses == ["unknown"] * 3
    with pytest.raises(MemoryError):
        admit.solve_linear(costs, engine="covering", memory_limit=1000)


def outcome(function, *arguments):
    try:
        found = function(*arguments)
    except (TypeError, ValueError, OverflowError) as error:
        return type(error)
    return found["fun"] if isinstance(found, dict) else np.array(found).tolist()


M = sys.maxsize


@pytest.mark.parametrize(
    "costs",
    [
        [[1.5, M], [M, 2.5]],
        np.array([[1, M], [M, M]]),
        np.array([[2**64 - 1, 1], [1, 1]], np.uint64),
        [[10**30, 1], [1, 2]],
        [[10**400, 1], [1, 1]],
        [[Fraction(1, 3), 1], [2, "1"]],
        [[None, 1], [1, 1]],
        [[1j, 1], [1, 1]],
        [[1], [1, 2]],
        [[]],
        [],
        np.array([["1"]]),
        scipy.sparse.eye_array(2).tocsr(),
    ],
)
def test_linear_sum_assignment_accepts_what_scipy_does(costs):
    assert outcome(admit.linear_sum_assignment, costs) == outcome(
        scipy.optimize.linear_sum_assignment, costs
    )


ONES = np.ones((4, 4))


@pytest.mark.parametrize(
    "arguments",
    [
        ([[2]], [[3]]),
        (2, 3),
        (np.empty((0, 0)), np.empty((0, 0))),
        (ONES, ONES[:3]),
        (ONES, ONES[:3, :3]),
        (ONES, ONES, "2opt", {"partial_guess": np.c_[np.arange(4.0), np.arange(4.0)]}),
        (ONES, ONES, "2opt", {"partial_guess": [[1, 3]], "partial_match": [[0, 2]]}),
        (ONES, ONES, "2opt", {"partial_guess": [[1, 2], [1, 3]]}),
        (ONES, ONES, "faq", {"partial_match": [[0, 1, 2], [3, 2, 1]]}),
        (ONES, ONES, "faq", {"partial_match": [0.0, 1.0]}),
        (ONES, ONES, "faq", {"partial_match": [[-1, 1]]}),
        (ONES, ONES, "faq", {"partial_match": [[4, 1]]}),
        (ONES, ONES, "faq", {"P0": ONES / 4}),
        (ONES, ONES, "faq", {"P0": ONES}),
        (ONES, ONES, "faq", {"P0": "other"}),
        (ONES, ONES, "faq", {"maxiter": 0}),
        (ONES, ONES, "faq", {"maxiter": 1.5}),
        (ONES, ONES, "faq", {"tol": -1}),
    ],
)
def test_quadratic_assignment_accepts_what_scipy_does(arguments):
    assert outcome(admit.quadratic_assignment, *arguments) == outcome(
        scipy.optimize.quadratic_assignment, *arguments
    )


def test_results_pickled_by_the_first_release_open():
    data = (Path(__file__).parents[1] / "samples" / "results.v1.pickle").read_bytes()
    costs, linear, batch, bottleneck, qap, cube = pickle.loads(data)
    assert admit.verify_linear(costs[0], linear).status == "optimal"
    assert admit.verify_linear(costs[0], bottleneck).status == "optimal"
    assert admit.verify_qap(*costs[:2], result=qap).bound == qap.root_bound
    assert admit.verify_multi_index(costs, result=cube).bound == cube.root_bound
    assert linear.stopped == batch.stopped == bottleneck.stopped == "finished"
