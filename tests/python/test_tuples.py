"""Lists of tuples, against enumeration and HiGHS."""

import itertools
import os
import pickle
import shutil
from fractions import Fraction
from pathlib import Path

import admit
import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import milp

TRIALS = int(os.environ.get("ADMIT_TRIALS", "400"))


def constraints(tuples, given):
    """Each class as its members, its least and its greatest count, from the manual's rules."""
    shape, dummy = given["shape"], given.get("dummy")
    if given["form"] == "axial":
        for axis, extent in enumerate(shape):
            full = given.get("unmatched_cost") is None and (
                dummy is not None or extent == min(shape)
            )
            yield from ((tuples[:, axis] == x, int(full), 1) for x in range(extent) if x != dummy)
        return
    counted = given.get("count_axes", tuple(sorted(np.argsort(shape, kind="stable")[:2])))
    for a, b in itertools.combinations(range(3), 2):
        for x, y in np.ndindex(shape[a], shape[b]):
            count = given["counts"][x, y] if "counts" in given and (a, b) == counted else 1
            yield (tuples[:, a] == x) & (tuples[:, b] == y), count * ((a, b) == counted), count


def draw_costs(random, count):
    costs = random.integers(-9, 10, count) * random.choice([1, 1, 3, 1000])
    if random.random() < 0.5:
        costs = costs * (0.1 if random.random() < 0.5 else random.random(count))
    if random.random() < 0.3:
        big = 10 ** random.integers(6, 15 if costs.dtype.kind == "i" else 30).item()
        costs[random.random(count) < 0.2] = big * random.choice([1.0, 1.0, -1.0])
    return costs


def draw(seed, side, most):
    random = np.random.default_rng(seed)
    planar = random.random() < 0.35
    shape = tuple(random.integers(1, side + 1, 3 if planar else random.integers(2, 6)).tolist())
    given = {
        "form": "planar" if planar else "axial",
        "shape": shape,
        "maximize": random.random() < 0.3,
    }
    tuples = random.permutation(np.argwhere(np.ones(shape)))[: random.integers(most // 2, most + 1)]
    if planar and random.random() < 0.6:
        given["count_axes"] = [(0, 1), (0, 2), (1, 2)][random.integers(3)]
        given["counts"] = random.choice(
            3, [shape[x] for x in given["count_axes"]], p=[0.6, 0.25, 0.15]
        )
    if not planar and random.random() < 0.6:
        given["dummy"] = 0
    if not planar and random.random() < 0.5:
        given["unmatched_cost"] = draw_costs(random, 1)[0].item()
    if random.random() < 0.3:
        given["fixed"], given["forbidden"] = random.integers(len(tuples), size=(2, 1)).tolist()
    return tuples, draw_costs(random, len(tuples)), given


def every_solution(tuples, costs, given):
    """Each one's rows, with its exact value."""
    members, least, most = (
        (np.array(x) for x in zip(*constraints(tuples, given), strict=True))
        if list(constraints(tuples, given))
        else (np.zeros((0, len(costs))), np.zeros(0), np.zeros(0))
    )
    subsets = np.array(list(itertools.product((0, 1), repeat=len(costs))))
    counts = subsets @ members.T
    allowed = ((counts >= least) & (counts <= most)).all(1)
    allowed &= subsets[:, given.get("fixed", [])].all(1) & ~subsets[
        :, given.get("forbidden", [])
    ].any(1)
    price = Fraction(given.get("unmatched_cost", 0))
    return {
        tuple(np.flatnonzero(subset)): sum(
            map(Fraction, costs[subset > 0].tolist()), price * int((most - held).sum())
        )
        for subset, held in zip(subsets[allowed], counts[allowed], strict=True)
    }


def test_small_lists_against_enumeration():
    statuses = set()
    for seed in range(TRIALS):
        tuples, costs, given = draw(seed, 3, 11)
        values, sign = every_solution(tuples, costs, given), -1 if given["maximize"] else 1
        found = admit.solve_tuples(tuples, costs, **given, device=("cpu", "reference")[seed % 2])
        statuses.add(found.status)
        assert found.status == ("optimal" if values else "infeasible"), seed
        assert admit.verify(tuples, costs, result=found).valid, seed
        ranked = admit.solve_k_best_tuples(tuples, costs, k=6, **given)
        best = sorted(values.values(), key=lambda x: sign * x)[:6]
        assert [values[tuple(x)] for x in ranked.rows] == pytest.approx(
            best, rel=1e-9, abs=1e-14
        ), seed
        assert len({tuple(x) for x in ranked.rows}) == len(best)
        if not values:
            continue
        assert abs(values[tuple(found.assignment)] - best[0]) <= abs(best[0]) / 10**9, seed
        root = admit.solve_tuples(tuples, costs, **given, branch=False)
        assert all(sign * Fraction(x.bound) <= sign * best[0] for x in (found, root)), seed
        if "unmatched_cost" not in given and () not in values:
            worst = admit.solve_tuples(tuples, costs, **given, objective="bottleneck")
            assert worst.status == "optimal" and admit.verify(tuples, costs, result=worst).valid, (
                seed
            )
            assert sign * worst.objective == min((sign * costs[list(x)]).max() for x in values), (
                seed
            )
    assert statuses == {"optimal", "infeasible"}


def test_larger_lists_against_highs():
    for seed in range(TRIALS // 4):
        tuples, _, given = draw(seed, 8, 250)
        given = {
            key: x for key, x in given.items() if key not in ("fixed", "forbidden", "maximize")
        }
        price = given["unmatched_cost"] = 20 if "unmatched_cost" in given else None
        costs = np.random.default_rng(seed).integers(-10, (3, 100)[seed % 2], len(tuples))
        rules = list(constraints(tuples, given))
        if not rules:
            continue
        members, least, most = (np.array(x, float) for x in zip(*rules, strict=True))
        peer = milp(
            costs - (price or 0) * members.sum(0),
            constraints=(members, least, most),
            integrality=1,
            bounds=(0, 1),
            options={"mip_rel_gap": 0},
        )
        found = admit.solve_tuples(tuples, costs, **given)
        assert found.status == ("optimal" if peer.success else "infeasible"), seed
        assert not peer.success or found.objective == round(peer.fun + (price or 0) * most.sum()), (
            seed
        )


def test_a_long_list_is_the_sum_of_its_parts():
    random = np.random.default_rng(1)
    block = np.argwhere(np.ones((5, 5, 5)))
    costs = random.integers(0, 1000, (300, len(block)))
    tuples = random.permutation(1500)[np.vstack([block + 5 * x for x in range(300)])]
    found = admit.solve_tuples(tuples, costs.ravel())
    parts = (admit.solve_multi_index(x.reshape(5, 5, 5), "axial").objective for x in costs)
    assert (found.status, found.objective) == ("optimal", sum(parts))
    assert admit.verify(tuples, costs.ravel(), result=found).bound > 0.9 * found.objective


def test_each_form_of_input_gives_the_same():
    random = np.random.default_rng(1)
    cube = np.where(random.random((6, 7, 8)) < 0.4, random.integers(1, 50, (6, 7, 8)), np.inf)
    tuples = np.argwhere(np.isfinite(cube))
    costs = cube[tuple(tuples.T)]
    found = admit.solve_tuples(tuples, costs)
    assert costs[found.assignment].sum() == admit.solve_multi_index(cube, "axial").objective
    assert (
        admit.solve_tuples(scipy.sparse.coo_array((costs, tuples.T))).objective == found.objective
    )
    assert cube.flat[admit.solve_tuples(cube).assignment].sum() == found.objective
    with_zero = admit.solve_tuples(tuples, costs, dummy=0, unmatched_cost=30)
    assert (
        admit.solve_tuples(tuples - 1, costs, dummy=-1, unmatched_cost=30).objective
        == with_zero.objective
    )
    assert admit.verify(tuples, costs, result=pickle.loads(pickle.dumps(found))).valid
    assert not admit.verify(tuples, costs + 1, result=found).valid


def test_too_many_lessons_are_proved_infeasible():
    tuples = np.argwhere(np.ones((12, 30, 16)))
    counts = np.ones((12, 16), int)
    counts[:, 0] = [3] * 7 + [2] * 5  # One teacher has 31 lessons in 30 periods.
    given = {"form": "planar", "counts": counts, "count_axes": (0, 2)}
    found = admit.solve_tuples(tuples, tuples.sum(1) % 7, **given)
    assert admit.verify(tuples, tuples.sum(1) % 7, result=found).status == "infeasible"


@pytest.mark.parametrize(
    ("tuples", "costs", "given", "cause"),
    [
        ([[0, 0, 0], [0, 0, 0]], [1, 1], {}, "listed twice, in rows 0 and 1"),
        ([[0, -1, 0]], [1], {}, "outside the shape"),
        ([[0, 2, 0]], [1], {"shape": (2, 2, 2)}, "outside the shape"),
        ([[0, 2, 0]], [1], {"shape": (2, 2, 2), "dummy": -1}, "outside the shape"),
        ([[0, 0.5, 0]], [1], {}, "digits|exact"),
        ([[0, 10**9, 0]], [1], {}, "add up to more than"),
        ([[0] * 33], [1], {}, "2 to 32"),
        ([[0, 0, 0]], [np.nan], {}, "NaN"),
        ([[0, 0, 0]], [-np.inf], {}, "infinite"),
        ([[0, 0, 0]], [1, 2], {}, "do not fit"),
        ([[0, 0, 0]], [1], {"form": "planar", "count_axes": (0, 2)}, "without counts"),
        ([[0, 0, 0]], [1], {"branch": False, "gap": 0.5}, "without branch"),
        ([[0, 0, 0]], [1], {"branch": False, "checkpoint": "a"}, "without branch"),
        ([[0, 0, 0]], [1], {"fixed": [1]}, "no cell 1"),
        ([[0, 0, 0]], [1], {"form": "planar", "dummy": 0}, "does not apply"),
        ([[0, 0, 0]], [1], {"form": "planar", "counts": [[1, 1]]}, "shape"),
    ],
)
def test_bad_input_is_named(tuples, costs, given, cause):
    with pytest.raises(ValueError, match=cause):
        admit.solve_tuples(tuples, costs, **given)


def test_stored_files_still_open(tmp_path):
    samples = Path(__file__).parent.parent / "samples"
    given = dict(np.load(samples / "school.npz"))
    stored = pickle.loads((samples / "school.0.3.pickle").read_bytes())
    assert admit.verify(given["tuples"], given["costs"], result=stored).valid
    stored.write_certificate(tmp_path / "a")
    assert (tmp_path / "a").read_bytes() == (samples / "school.0.3.cert").read_bytes()
    checkpoint = shutil.copy(samples / "school.0.3.checkpoint", tmp_path)
    resumed = admit.solve_tuples(
        **given, form="planar", shape=(8, 20, 10), count_axes=(0, 2), checkpoint=checkpoint
    )
    assert (resumed.status, resumed.objective) == ("optimal", 3562)  # As HiGHS finds.
