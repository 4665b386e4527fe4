"""Lists of tuples through the command: dummies, counts, rankings and their answers."""

import itertools
import json
from pathlib import Path

import admit
import numpy as np
import pytest
from test_tables import _in_a_fresh_folder, answer, as_text, refusal, run, saved  # noqa: F401

GROUPS, PERIODS, TEACHERS = ["1a", "1b"], ["Mon 1", "Mon 2", "Tue 1", "Tue 2"], ["T1", "T2", "T3"]
LESSONS = np.array([[2, 1, 0], [1, 1, 2]])
WISHES = np.random.default_rng(3).integers(0, 20, (2, 4, 3))


def sensors(axes, dummy="0"):
    random = np.random.default_rng(axes)
    tuples = np.unique(
        random.integers(1, 6, (120, axes)) * (random.random((120, axes)) < 0.6), axis=0
    )
    tuples, costs = random.permutation(tuples), random.integers(-99, 0, len(tuples))
    lines = [[*(x or dummy for x in row), cost] for row, cost in zip(tuples, costs, strict=True)]
    return (
        saved(as_text([[*(f"sensor{x}" for x in range(axes)), "cost"], *lines]), "a.csv"),
        tuples,
        costs,
    )


@pytest.mark.parametrize(("axes", "dummy"), [(2, "0"), (3, "-1"), (6, "none"), (20, "0")])
def test_a_dummy(axes, dummy):
    path, tuples, costs = sensors(axes, dummy)
    rules = (f"--dummy={dummy}", "--unmatched-cost=0")
    found = answer("solve", path, *rules, "--check", "--certificate=a.cert", "--output=plan.csv")
    assert (
        found["objective"]
        == costs[found["rows"]].sum()
        == admit.solve_tuples(tuples, costs, dummy=0, unmatched_cost=0).objective
    )
    assert (
        len(Path("plan.csv").read_text().splitlines())
        == 1 + len(found["cells"])
        == 1 + len(found["rows"])
    )
    assert answer("verify", path, "a.cert", *rules)["bound"] == found["root_bound"]
    assert answer("verify", path, saved(json.dumps(found), "a.json"))["valid"]
    assert answer("solve", path, *rules, "--fixed=plan.csv")["rows"] == found["rows"]
    found["rows"][0] += 1
    assert run("verify", path, saved(json.dumps(found), "a.json")).returncode == 1
    assert "no index of any axis" in refusal("solve", path, "--dummy=77")


def test_the_k_best():
    path, tuples, costs = sensors(3)
    found = answer(
        "solve", path, "--dummy=0", "--unmatched-cost=0", "--best=4", "--output=plan.csv"
    )
    best = admit.solve_k_best_tuples(tuples, costs, k=4, dummy=0, unmatched_cost=0)
    assert [each["objective"] for each in found["results"]] == best.objectives
    assert answer("verify", path, saved(json.dumps(found), "a.json"))["unproved"] == ["ranking"]
    assert run("verify", path, "a.json", "--strict").returncode == 1


def best_timetable(value=sum):
    weeks = (
        set(itertools.permutations([*np.repeat(range(3), x), *[-1] * (4 - x.sum())]))
        for x in LESSONS
    )
    return min(
        value(WISHES[g, p, t] for g, week in enumerate(both) for p, t in enumerate(week) if t >= 0)
        for both in itertools.product(*weeks)
        if all(a != b or a < 0 for a, b in zip(*both, strict=True))
    )


@pytest.mark.parametrize(
    "counts",
    [
        [
            ["teacher", "class", "lessons"],
            *([TEACHERS[t], GROUPS[g], x] for (g, t), x in np.ndenumerate(LESSONS)),
        ],
        [["", *TEACHERS], *([GROUPS[g], *(x or "" for x in row)] for g, row in enumerate(LESSONS))],
        LESSONS,
    ],
)
def test_a_timetable(counts):
    lines = ([GROUPS[g], PERIODS[p], TEACHERS[t], x] for (g, p, t), x in np.ndenumerate(WISHES))
    path = saved(as_text([["class", "period", "teacher", "cost"], *lines]), "a.csv")
    given = "--counts=" + saved(as_text(counts), "counts.csv")
    found = answer("solve", path, given, "--check", "--output=plan.csv")
    assert (found["status"], found["objective"]) == ("optimal", best_timetable())
    assert len(Path("plan.csv").read_text().splitlines()) == 1 + LESSONS.sum()
    assert answer("solve", path, given, "--objective=bottleneck", "--check")[
        "objective"
    ] == best_timetable(max)
    saved(
        as_text([["class", "teacher", "lessons"], ["1a", "T1", 1], ["1b", "T9", 1]]), "counts.csv"
    )
    assert "'T9'" in refusal("solve", path, given)


def test_arrays_take_dummies_and_unequal_sides():
    np.save("a.npy", WISHES)
    assert (
        answer("solve", "a.npy", "--problem=planar")["objective"]
        == admit.solve_tuples(WISHES, form="planar").objective
    )
    found = answer("solve", "a.npy", "--dummy=0")
    assert (
        found["objective"]
        == WISHES.flat[found["rows"]].sum()
        == admit.solve_tuples(WISHES, dummy=0).objective
    )


def test_a_sparse_list_keeps_an_arrays_answers():
    random = np.random.default_rng(1)
    tuples = np.unique(np.r_[random.integers(0, 30, (300, 3)), np.c_[(range(30),) * 3]], axis=0)
    path = saved(
        as_text([["i", "j", "k", "cost"], *np.c_[tuples, random.integers(0, 10**6, len(tuples))]]),
        "a.csv",
    )
    price = "--unmatched-cost=1000000"
    listed = answer("solve", path, price)
    dense = answer(
        "solve", path, price, "--engine=covering", "--certificate=a.cert", "--checkpoint=a.save"
    )
    assert "rows" in listed and "rows" not in dense and listed["assignment"] == dense["assignment"]
    assert answer("verify", path, "a.cert", price)["objective"] == listed["objective"]
    assert answer("verify", path, saved(json.dumps(dense), "a.json"), price)["valid"]
    assert answer("solve", path, price, "--checkpoint=a.save")["objective"] == listed["objective"]
