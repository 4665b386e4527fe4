"""Huge costs beside small ones, mixed types, and keywords that must not be ignored."""

import ctypes
import itertools
import warnings
from fractions import Fraction

import admit
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.optimize


def test_each_matrix_of_a_batch_forbids_in_its_own_type():
    narrow, wide = np.array([[0.3, 0.9]], "f4"), np.array([[0.1, 0.2]])
    for other in (wide, wide.T):
        found = admit.solve_batch([other, narrow], forbidden_cost=0.3)
        assert found.statuses == ["optimal", "infeasible"]
        masked = np.ma.masked_equal([[1, 6]], 1)
        assert admit.solve_batch([masked, other]).objectives.tolist() == [6, 0.1]


def test_the_k_best_behind_a_huge_gain():
    ranked = admit.solve_k_best([[-1e18, 5.0, 1.0, 2.0]], 3)
    assert [each.objective for each in ranked] == [-1e18, 1, 2]


def test_the_k_best_of_a_wide_problem_share_their_duals():
    ranked = admit.solve_k_best(np.random.default_rng(0).random((3, 50_000)), 300)
    assert len({tuple(each.assignment) for each in ranked}) == 300
    assert ranked[0].column_duals is ranked[-1].column_duals
    assert admit.solve_k_best(np.eye(9), 10**6, memory_limit=10**6)[-1].stopped == "memory limit"


def test_huge_prices_leave_duals_that_prove_the_optimum():
    random = np.random.default_rng(2)
    for _ in range(50):
        costs = random.random((3, 3))
        found = admit.solve_linear(costs, unmatched_cost=(5, [1e10, 1e12, 0]))
        assert found.objective == pytest.approx(admit.solve_linear(costs).objective, rel=1e-12)
        assert admit.verify(costs, result=found, strict=True)


def test_terms_that_cancel_do_not_hide_the_objective():
    flows = np.zeros((3, 3))
    flows[0, 2] = flows[2, 0] = 1e15
    skew = np.array([[0, 2.0, 1], [-2, 0, 3], [-1, -3, 0]])
    linear = np.random.default_rng(1).integers(1, 40, (3, 3)) / 2
    assert admit.solve_qap(flows, skew, linear).objective == admit.solve_linear(linear).objective
    costs = np.random.default_rng(1).integers(0, 99, (4, 4)) / 8 + [[1e15], [-1e15], [0.1], [0]]
    orders = itertools.permutations(range(4))
    least = min(sum(Fraction(costs[i, j]) for i, j in enumerate(p)) for p in orders)
    assert admit.solve_linear(costs).objective == pytest.approx(float(least), rel=1e-12)


@pytest.mark.parametrize("method", ["auto", "spectral", "sdp"])
def test_a_zero_matrix_beside_tiny_costs(method):
    path = nx.to_numpy_array(nx.path_graph(4))
    tiny = 1e-300 * np.array([[1, 1, 1, 1], [0, 1, 1, 0], [0, 1, 1, 0], [1, 1, 1, 0]])
    assert 0 < admit.bound_qap(path, 0 * path, tiny, method=method).bound <= 2e-300


def test_missing_cells_of_nullable_tables():
    table = pd.DataFrame([[1, None], [2, 5]]).convert_dtypes()
    assert admit.solve_linear(table, nan="forbid").objective == 6
    with pytest.raises(ValueError, match="NaN"):
        admit.solve_linear(table)


def test_pairs_are_whole_numbers_or_labels():
    flows = pd.DataFrame(np.arange(9).reshape(3, 3), index=["saw", "mill", "oven"])
    bays = pd.DataFrame(np.arange(9).reshape(3, 3), index=list("NES"))
    assert admit.solve_qap(flows, bays, fixed=[("oven", "E"), (0.0, 0)]).assignment[2] == 1
    for pair in ((0.9, 1.9), ("lathe", "E"), (np.nan, 0)):
        with pytest.raises(ValueError, match=r"fixed\[0\] holds"):
            admit.solve_qap(flows, bays, fixed=[pair])
    with pytest.raises(ValueError, match="partial_match"):
        admit.quadratic_assignment(np.eye(3), np.eye(3), options={"partial_match": [[0.5, 1]]})


def test_masks_and_starts_are_not_ignored_in_silence():
    points = np.ma.masked_equal([[0.0, 1], [2, 3]], 3)
    with pytest.raises(ValueError, match="mask"):
        admit.solve_points(points, points.data)
    assert admit.lapjv(np.ma.masked_equal([[0, 5], [5, 1]], 0))[0] == 10
    with pytest.warns(UserWarning, match="another shape"):
        admit.solve_linear(np.eye(3), start=admit.solve_linear(np.eye(4)))


class OnDevice:
    """A host array whose capsule names another kind of memory."""

    def __init__(self, array, kind):
        self.array, self.kind = array, kind

    def __dlpack_device__(self):
        return self.kind, 0

    def __dlpack__(self, **_):
        capsule = self.array.__dlpack__()
        pointer = ctypes.pythonapi.PyCapsule_GetPointer
        pointer.restype, pointer.argtypes = ctypes.c_void_p, [ctypes.py_object, ctypes.c_char_p]
        ctypes.c_int32.from_address(pointer(capsule, b"dltensor") + 8).value = self.kind
        return capsule


def test_pinned_memory_is_read_and_other_accelerators_are_refused():
    costs = np.array([[4.0, 1], [2, 8]])
    assert admit.solve_linear(OnDevice(costs, 3)).objective == 3
    assert admit.solve_multi_index(OnDevice(np.ones((2, 2, 2)), 3), "axial").objective == 2
    with pytest.raises(ValueError, match="DLPack type 10"):
        admit.solve_linear(OnDevice(costs, 10))


@pytest.mark.parametrize("start", [{}, {"P0": "barycenter"}])
def test_graphs_with_hubs_are_matched_in_full(start):
    a = nx.to_scipy_sparse_array(nx.barabasi_albert_graph(400, 4, seed=2), dtype=float)
    order = np.random.default_rng(1).permutation(400)
    options = {"maximize": True, **start}
    assert admit.quadratic_assignment(a[order][:, order], a, options=options).fun == a.nnz


def test_the_starts_and_warnings_of_the_drop_in_are_scipys():
    a, b = np.random.default_rng(1).random((2, 40, 40))

    def value(**options):
        return admit.quadratic_assignment(a, b, options=options).fun

    assert value(P0="barycenter") == value(P0=np.full((40, 40), 1 / 40))
    assert len({value(P0="randomized") for _ in range(20)}) > 1
    assert value(P0="randomized", rng=5) == value(P0="randomized", rng=5)
    with warnings.catch_warnings():
        warnings.simplefilter("error", scipy.optimize.OptimizeWarning)
        with pytest.raises(scipy.optimize.OptimizeWarning):
            value(colour=1)


@pytest.mark.parametrize("weighted", [False, True])
def test_scheduling_costs_against_scipy(weighted):
    random = np.random.default_rng(5)
    late = random.random(600) - random.random((600, 1))
    for costs in (late > 0, np.maximum(late, 0), np.minimum(abs(late), 0.1)):
        scaled = costs * (random.random((600, 1)) if weighted else 1.0)
        right = scaled[scipy.optimize.linear_sum_assignment(scaled)].sum()
        assert admit.solve_linear(scaled).objective == pytest.approx(right, rel=1e-10)


@pytest.mark.parametrize("rules", [{}, {"capacities": 2}])
def test_points_that_no_pass_can_read_in_time(rules):
    x = np.random.default_rng(1).random((20_000 if rules else 400_000, 64 if rules else 2))
    found = admit.solve_points(x, x[::-1], time_limit=0, threads=1, **rules)
    assert (found.status, found.stopped) == ("unknown", "time limit")
