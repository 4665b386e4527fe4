"""`verify` passes no more than was proved, from the command and from Python."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import admit
import numpy as np
import pytest
from test_tables import NAMED, _in_a_fresh_folder, answer, refusal, run, saved  # noqa: F401

SAMPLES = Path(__file__).parents[1] / "samples"
FLOWS, DISTANCES = np.random.default_rng(3).integers(0, 50, (2, 11, 11))


def verdict(result, *options):
    return run("verify", "costs.csv", saved(json.dumps(result), "a.json"), *options).returncode


@pytest.mark.parametrize("ranks", [[0, 1, 1, 3], [3, 2, 1, 0], [1, 2, 3], [0, 1, 3], [1]])
@pytest.mark.parametrize("options", [(), ("--strict",)])
def test_an_altered_ranking_fails(ranks, options):
    best = answer("solve", saved(NAMED), "--best", 4)
    assert verdict(best, *options) == 0
    assert verdict({**best, "results": [best["results"][at] for at in ranks]}, *options) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"status": "unknown"},
        {"status": "bounded"},
        {"status": "unknown", "objective": None, "assignment": None, "pairs": None},
        {"status": "best"},
        {"root_bound": 10},
        {"pairs": [{"row": "Ida", "column": "A"}]},
    ],
)
def test_numbers_and_names_must_fit(change):
    result = answer("solve", saved(NAMED))
    assert verdict(result, "--strict") == 0
    assert verdict({**result, **change}, "--strict") == 1


def test_deep_nesting_is_refused():
    deep = '{"status": ' + "[" * 300_000 + "]" * 300_000 + "}"
    assert "nested more than" in refusal("verify", saved(NAMED), saved(deep, "a.json"))


def test_a_search_says_what_its_certificate_leaves_open():
    result = admit.solve_qap(FLOWS, DISTANCES)
    found = admit.verify(FLOWS, DISTANCES, result=result)
    assert (found.valid, found.status, found.unproved) == (True, "feasible", ("status", "bound"))
    assert "not the tree" in found.reason
    assert not admit.verify(FLOWS, DISTANCES, result=result, strict=True)
    assert admit.verify(FLOWS, DISTANCES, result=admit.bound_qap(FLOWS, DISTANCES), strict=True)
    for change in (
        {"objective": result.objective - 1},
        {"assignment": result.assignment[::-1]},
        {"root_bound": result.bound},
        {"bound": result.bound + 1},
        {"status": "infeasible"},
    ):
        assert not admit.verify(FLOWS, DISTANCES, result=replace(result, **change))


@pytest.mark.parametrize("costs", [FLOWS, FLOWS / 7])
def test_linear_results_and_rankings(costs):
    best = admit.solve_k_best(costs, 6)
    assert admit.verify(costs, result=best, strict=True)
    assert not admit.verify(costs, result=best[:2] + best[3:])
    assert not admit.verify(costs, result=replace(best[-1], status="optimal"))
    bottleneck = admit.solve_algebraic(costs, "bottleneck")
    assert admit.verify(costs, result=bottleneck, strict=True)
    assert not admit.verify(costs, result=replace(bottleneck, objective=0))


def test_a_resumed_semidefinite_bound_keeps_its_bound_and_assignment():
    job = {"method": "sdp", "checkpoint": "a.save"}
    first = admit.bound_qap(FLOWS, DISTANCES, rounds=60, **job)
    again = admit.bound_qap(FLOWS, DISTANCES, time_limit=0, **job)
    assert (again.bound, again.objective, again.method) == (first.bound, first.objective, "sdp")
    assert admit.verify(FLOWS, DISTANCES, result=again, strict=True)
    assert admit.bound_qap(FLOWS, DISTANCES, method="sdp", time_limit=0).method == "glb"


def test_what_release_0_2_stored_opens():
    old = pickle.loads((SAMPLES / "results.0.2.pickle").read_bytes())
    costs = old["costs"]
    points, pair = costs[3, :, :2] / 4, (costs[0], costs[1] + costs[1].T)
    arrays = {"capacities": [costs[0]], "best": [costs[0]], "points": [points, points[::-1] + 1]}
    arrays |= {"lex": [costs], "cube": [costs], "sdp": pair, "spectral": pair, "search": pair}
    for name, given in arrays.items():
        assert admit.verify(*given, result=old[name]), name
    assert (old["verification"].unproved, old["batch"].statuses) == ((), ["optimal"] * 2)
    assert old["dropin"].fun == admit.solve_qap(*pair).objective

    for instance, name in (
        ("grid6.dat", "sdp"),
        ("grid6.dat", "spectral"),
        ("chores.csv", "best"),
        ("chores.csv", "capacities"),
    ):
        proof = SAMPLES / f"{Path(instance).stem}.{name}.0.2.cert"
        assert answer("verify", SAMPLES / instance, proof, "--strict")["valid"]
    saved((SAMPLES / "uniform14.0.2.checkpoint").read_bytes(), "tree.save")
    resumed = answer("solve", SAMPLES / "uniform14.dat", "--checkpoint", "tree.save")
    assert (resumed["status"], resumed["objective"]) == ("optimal", 370866)
    assert resumed["nodes"] > 1672
    saved((SAMPLES / "grid6.sdp.0.2.checkpoint").read_bytes(), "sdp.save")
    resumed = answer("bound", SAMPLES / "grid6.dat", "--method", "sdp", "--checkpoint", "sdp.save")
    assert resumed["bound"] == 120
