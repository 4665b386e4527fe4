import itertools
import pickle

import admit
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
import scipy.sparse.csgraph
from scipy.spatial.distance import cdist

DEVICES = ["cpu", "reference"] + (["cuda"] if "cuda:0" in admit.devices() else [])


def optimum(costs, maximize=False):
    return costs[scipy.optimize.linear_sum_assignment(costs, maximize)].sum()


def small_costs(random, sign, shape):
    costs = random.integers(-9, 20, shape) / random.choice([1, 4])
    return np.where(random.random(shape) < random.choice([0, 0.3, 0.6]), sign * np.inf, costs)


def all_values(costs, least, most, prices):
    """By enumeration. Without prices, as many rows as there are places are assigned."""
    rows, columns = costs.shape
    for choice in itertools.product(range(-1, columns), repeat=rows):
        choice = np.array(choice, int)
        loads = np.bincount(choice[choice >= 0], minlength=columns)
        if (loads < least).any() or (loads > most).any():
            continue
        value = costs[choice >= 0, choice[choice >= 0]].sum()
        if prices is not None:
            value += prices[0][choice < 0].sum() + prices[1] @ (most - loads)
        if np.isfinite(value) and (prices is not None or loads.sum() == min(rows, most.sum())):
            yield value


@pytest.mark.parametrize("seed", range(300))
def test_line_rules_agree_with_enumeration(seed):
    random = np.random.default_rng(seed)
    sign = random.choice([1, -1])
    rows, columns = random.integers(0, 6), random.integers(1, 4)
    costs = small_costs(random, sign, (rows, columns))
    most = random.integers(0, 4, columns)
    least = random.integers(0, most + 1) * (seed % 2)
    prices = tuple(random.integers(-5, 12, n) for n in (rows, columns)) if seed % 3 == 0 else None
    given = costs
    if seed % 5 == 0:
        where = np.isfinite(costs).nonzero()
        given = scipy.sparse.csr_array((costs[where], where), costs.shape)
    elif (costs[np.isfinite(costs)] % 1 == 0).all():
        given = np.ma.masked_array(
            np.nan_to_num(costs, posinf=0, neginf=0).astype(int), np.isinf(costs)
        )
    found = admit.solve_linear(
        given,
        maximize=sign < 0,
        capacities=most,
        minimums=least,
        unmatched_cost=prices,
        device=DEVICES[seed % len(DEVICES)],
    )
    best = min(all_values(costs, least, most, prices), key=lambda x: sign * x, default=None)
    assert (found.status, found.objective) == ("infeasible" if best is None else "optimal", best)
    assert admit.verify(given, result=pickle.loads(pickle.dumps(found))).status == found.status


@pytest.mark.parametrize("whole", [True, False])
def test_large_capacities_agree_with_repeated_columns(whole):
    random = np.random.default_rng(1)
    costs = random.random((500, 6)) + np.arange(6) / 4
    costs = (costs * 10).astype(int) if whole else costs
    most, least = np.array([70, 40, 100, 150, 200, 90]), np.array([0, 0, 10, 100, 130, 65])
    required = np.concatenate([np.arange(m) < k for m, k in zip(most, least, strict=True)])
    expected = optimum(np.repeat(costs, most, 1) - 100 * required) + 100 * least.sum()
    found = admit.solve_linear(costs, capacities=most, minimums=least)
    assert (found.status, found.objective) == ("optimal", pytest.approx(expected))


def test_a_false_answer_with_capacities_is_rejected():
    costs = np.array([[1, 5], [2, 9], [3, 4]])
    found = admit.solve_linear(costs, capacities=2)
    assert found.assignment.tolist() == [0, 0, 1]
    found.column_duals[0] += 5
    assert not admit.verify(costs, result=found)
    found.assignment[2] = 0
    assert "column 0 cannot have 3 rows" in admit.verify(costs, result=found).reason
    with pytest.raises(ValueError, match="there are 3 capacities, not 1 or 2"):
        admit.solve_linear(costs, capacities=[1, 1, 1])


@pytest.mark.parametrize("seed", range(200))
def test_the_k_best_agree_with_enumeration(seed):
    random = np.random.default_rng(seed)
    sign, shape = random.choice([1, -1]), tuple(random.integers(0, 5, 2))
    costs = small_costs(random, sign, shape)
    price = random.integers(-3, 9) if seed % 3 == 0 else None
    prices = None if price is None else [np.full(n, price) for n in shape]
    values = sorted(all_values(costs, 0, np.ones(shape[1], int), prices), key=lambda x: sign * x)
    k = random.choice([1, 7, 1000])
    found = admit.solve_k_best(
        costs, k, maximize=sign < 0, unmatched_cost=price, device=DEVICES[seed % len(DEVICES)]
    )
    assert [each.objective for each in found] == values[:k]
    assert len({tuple(each.assignment) for each in found}) == len(found)
    assert all(admit.verify(costs, result=each).status == each.status for each in found)


@pytest.mark.parametrize("shape", [(400, 400), (380, 420), (420, 380), (200, 900)])
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("kind", [float, int])
def test_any_start_gives_the_optimum(shape, maximize, kind):
    random = np.random.default_rng(2)
    costs = (1000 * cdist(*(random.random((n, 2)) for n in shape))).astype(kind)
    start = admit.solve_linear(costs, maximize=maximize)
    costs[:5] = costs[:5, ::-1]
    for spoil in (0, 1, 1e9, 1e300, np.nan):
        noisy = [spoil * random.random(n) for n in shape]
        start = admit.LinearResult(
            "optimal",
            0,
            start.assignment,
            start.row_duals + noisy[0],
            start.column_duals + noisy[1],
            [],
            {},
        )
        found = admit.solve_linear(costs, maximize=maximize, start=start, device=DEVICES[-1])
        assert found.objective == pytest.approx(optimum(costs, maximize), rel=1e-12)
        assert admit.verify(costs, result=found).status == "optimal"
    priced = admit.solve_linear(costs, unmatched_cost=20)
    again = admit.solve_linear(costs, unmatched_cost=25, start=priced)
    assert admit.verify(costs, result=again).status == "optimal"


@pytest.mark.parametrize("metric", ["sqeuclidean", "euclidean", "cityblock", "cosine"])
@pytest.mark.parametrize("shape", [(60, 60), (40, 70), (70, 40)])
@pytest.mark.parametrize("limit", [None, 10**6])  # With a limit, no matrix is stored.
def test_points_agree_with_scipy(metric, shape, limit):
    x, y = (np.random.default_rng(n + k).normal(size=(n, 3)) for k, n in enumerate(shape))
    costs = cdist(x, y, metric)
    for maximize in (False, True):
        found = admit.solve_points(x, y, metric, maximize=maximize, memory_limit=limit)
        assert found.objective == pytest.approx(optimum(costs, maximize))
        assert admit.verify(x, y, result=found).status == "optimal"
    gate = np.quantile(costs, 0.02)
    gated = admit.solve_points(x, y, metric, gate=gate, partial=True, memory_limit=limit)
    expected = admit.solve_linear(np.where(costs > gate, np.inf, costs), partial=True)
    assert gated.objective == pytest.approx(expected.objective)


def test_bad_points_are_named():
    with pytest.raises(ValueError, match="point 1 of y is not finite"):
        admit.solve_points([[0.0]], [[1.0], [np.nan]])
    with pytest.raises(ValueError, match="point 0 of x is 0"):
        admit.solve_points([[0, 0]], [[1, 2]], "cosine")


@pytest.mark.parametrize("device", DEVICES)
def test_batches_of_unequal_sizes(device):
    random = np.random.default_rng(3)
    sizes = np.array([[3, 5], [5, 2], [0, 4], [4, 4]])
    padded = np.full((4, 5, 5), np.nan)
    matrices = [random.random(shape) for shape in sizes]
    matrices[1] = (9 * matrices[1]).astype(int)
    for room, matrix in zip(padded, matrices, strict=True):
        room[: matrix.shape[0], : matrix.shape[1]] = matrix
    listed = admit.solve_batch(matrices, device=device)
    sized = admit.solve_batch(padded, sizes=sizes, device=device)
    assert (
        list(listed.objectives)
        == list(sized.objectives)
        == pytest.approx([optimum(x) for x in matrices])
    )
    for short, long in zip(listed.assignments, sized.assignments, strict=True):
        assert list(long) == list(short) + [-1] * (5 - len(short))
    with pytest.raises(ValueError, match="sizes of problem 0 do not fit"):
        admit.solve_batch(padded, sizes=sizes + 1)


def test_a_sparse_bottleneck():
    costs = scipy.sparse.csr_array(([4, 1, 9, 3], ([0, 0, 1, 1], [0, 1, 0, 2])))
    assert admit.solve_algebraic(costs, "bottleneck").objective == 3


@pytest.mark.parametrize("n", [370, 450])
def test_degenerate_costs_agree_with_scipy(n):
    random = np.random.default_rng(4)
    few = random.random((n, 10))
    line = abs(random.random((n, 1)) - random.random(n))
    repeated = np.repeat(few, n // 10, 1)
    for costs in (np.tile(few[:, 0], (n, 1)), repeated, repeated.T, line, few[:, :1] + few[:, 1]):
        assert admit.solve_linear(costs).objective == pytest.approx(optimum(costs))
        assert admit.solve_batch(costs[None]).objectives[0] == pytest.approx(optimum(costs))


@pytest.mark.parametrize("shape", [(6, 6), (4, 7), (7, 4)])
def test_lapjv_charges_half_its_limit(shape):
    costs = np.random.default_rng(5).random(shape)
    extended = np.full((sum(shape),) * 2, 0.3 / 2)
    extended[shape[0] :, shape[1] :] = 0
    extended[: shape[0], : shape[1]] = costs
    columns = scipy.optimize.linear_sum_assignment(extended)[1][: shape[0]]
    total, x, y = admit.lapjv(costs, extend_cost=True, cost_limit=0.3)
    assert list(x) == list(np.where(columns < shape[1], columns, -1))
    assert list(y[x[x >= 0]]) == list(np.flatnonzero(x >= 0))
    assert total == pytest.approx(costs[x >= 0, x[x >= 0]].sum())
    assert admit.lapjv(costs, extend_cost=True)[0] == pytest.approx(optimum(costs))


@pytest.mark.parametrize("shape", [(30, 30), (20, 35), (35, 20)])
@pytest.mark.parametrize("maximize", [False, True])
def test_sparse_matching_agrees_with_scipy(shape, maximize):
    graph = scipy.sparse.random_array(shape, density=0.3, rng=1, format="csr")
    expected = scipy.sparse.csgraph.min_weight_full_bipartite_matching(graph, maximize)
    assert np.array_equal(admit.min_weight_full_bipartite_matching(graph, maximize), expected)
    with pytest.raises(ValueError, match="no full matching exists"):
        admit.min_weight_full_bipartite_matching(scipy.sparse.csr_array(shape))


@pytest.mark.parametrize("seed", range(40))
def test_merged_copies_give_the_same_answer_as_whole_scans(seed):
    random = np.random.default_rng(seed)
    sign = random.choice([1, -1])
    few = random.integers(-99, 999, (random.integers(330, 470), random.integers(1, 12)))
    if seed % 2:
        few = np.where(random.random(few.shape) < random.choice([0, 0.1]), sign * np.inf, few / 8)
    costs = few[:, random.integers(0, few.shape[1], 400)]
    if seed % 5 == 0:
        costs[7, 7] = -sign * 5000  # No longer a copy, though a sample says so.
    costs = costs.T if seed % 4 < 2 else costs
    rules = {"maximize": sign < 0, "unmatched_cost": 40 if seed % 3 == 0 else None}
    found = admit.solve_linear(costs, **rules)
    expected = admit.solve_linear(costs, engine="fused", **rules)
    assert (found.status, found.objective) == (expected.status, expected.objective)
    assert admit.verify(costs, result=found).status == found.status
