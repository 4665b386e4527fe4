import itertools

import admit
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

random = np.random.default_rng(2)


def test_quadratic_assignment_has_the_fields_of_scipy():
    a, b = random.integers(0, 9, (2, 7, 7))
    values = {p: (a * b[np.ix_(p, p)]).sum() for p in itertools.permutations(range(7))}
    result = admit.quadratic_assignment(a, b, options={"branch": True, "rng": 1})
    assert result.keys() >= scipy.optimize.quadratic_assignment(a, b).keys()
    assert result.fun == result.bound == values[tuple(result.col_ind)] == min(values.values())
    options = {"maximize": True, "partial_match": [[4, 1], [0, 6]]}
    best = max(value for p, value in values.items() if (p[4], p[0]) == (1, 6))
    assert admit.quadratic_assignment(a, b, "2opt", options).fun == best


def test_certificates_are_verified():
    a, b = random.random((2, 8, 8))
    result = admit.bound_qap(a, b, level=2, rounds=10, fixed=[(1, 2)])
    assert admit.verify_qap(a, b, result=result).bound == result.bound
    assert not admit.verify_qap(b, a, result=result)
    assert admit.verify(a, b, result=result)
    assert admit.verify(a, result=admit.solve_linear(a))
    lawler = np.einsum("ik,jl->ijkl", a, b)
    assert admit.solve_qap(lawler).objective == pytest.approx(admit.solve_qap(a, b).objective)


@pytest.mark.parametrize(("form", "n"), [("axial", 9), ("planar", 5)])
@pytest.mark.parametrize("seed", range(5))
def test_three_indices_agree_with_highs(form, n, seed):
    costs = np.random.default_rng(seed).integers(0, 1000, (n, n, n))
    i, j, k = np.indices(costs.shape).reshape(3, -1)
    classes = (i, j, k) if form == "axial" else (i * n + j, i * n + k, j * n + k)
    matrix = np.vstack([each == np.unique(each)[:, None] for each in classes])
    once = scipy.optimize.LinearConstraint(scipy.sparse.csr_array(matrix), 1, 1)
    best, relaxed = (
        scipy.optimize.milp(
            costs.ravel(), constraints=once, integrality=whole, options={"mip_rel_gap": 0}
        ).fun
        for whole in (1, 0)
    )
    result = admit.solve_multi_index(costs, form)
    assert result.objective == result.bound == round(best)
    assert admit.verify_multi_index(costs, result=result).objective == result.objective
    assert 0.997 * relaxed <= admit.bound_multi_index(costs, form).bound <= result.objective
