import admit
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse


def noisy_pair(n, seed, density=0.1):
    random = np.random.default_rng(seed)
    a = np.triu(random.random((n, n)) < density, 1) * random.integers(1, 5, (n, n))
    kept = a * (random.random((n, n)) > 0.1)
    planted = random.permutation(n)
    b = np.empty_like(a)
    b[np.ix_(planted, planted)] = kept + kept.T
    return a + a.T, b, planted


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("seeds", [0, 4])
def test_at_least_as_good_as_scipy(seed, seeds):
    a, b, planted = noisy_pair(80, seed)
    options = {"maximize": True, "partial_match": np.c_[range(seeds), planted[:seeds]].astype(int)}
    found = admit.quadratic_assignment(a, b, options=options)
    assert found.bound >= found.fun == (a * b[np.ix_(found.col_ind, found.col_ind)]).sum()
    assert found.fun >= scipy.optimize.quadratic_assignment(a, b, options=options).fun
    assert list(found.col_ind[:seeds]) == list(planted[:seeds])


def test_scipy_options_take_effect():
    a, b, planted = noisy_pair(200, 1)
    start = np.eye(200)[planted]
    found = admit.quadratic_assignment(a, b, options={"maximize": True, "P0": start, "maxiter": 1})
    assert found.nit == 1
    assert list(found.col_ind) == list(planted)


def test_sparse_graphs_of_unequal_sizes_with_a_similarity():
    a, b, planted = noisy_pair(400, 2, 0.03)
    small = scipy.sparse.csr_array(a[:300, :300])
    hints = np.eye(400)[planted[:300]] * (np.arange(300) % 5 == 0)[:, None] * 50
    large = scipy.sparse.coo_array(b)
    found = admit.solve_qap(small, large, hints, maximize=True, quick=True)
    assert found.assignment.shape == (300,)
    assert np.mean(found.assignment == planted[:300]) > 0.95
    assert admit.verify(small, large, hints, result=found).objective == found.objective


def test_an_axial_index_may_stay_unmatched():
    costs = np.full((2, 2, 3), 100)
    costs[1, 0, 2] = 1
    found = admit.solve_multi_index(costs, "axial", unmatched_cost=2.5)
    assert found.objective == 1 + 4 * 2.5
    assert found.assignment.tolist() == [[-1, -1], [0, 2]]
    assert admit.verify(costs, result=found)
