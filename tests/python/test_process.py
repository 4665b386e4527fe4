"""The package among threads, signals and child processes."""

import multiprocessing
import os
import signal
import threading

import admit
import numpy as np
import pytest

random = np.random.default_rng(4)
flows, distances = random.integers(0, 99, (2, 30, 30))


def hard(*shape):
    """Machol and Wien's matrix, on which augmenting paths are longest."""
    return np.broadcast_to(np.outer(*[np.arange(shape[-1], dtype="i4")] * 2), shape)


def interrupt(call):
    """The timer's thread only runs if the call releases the lock."""
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        call()


# Each would run for far longer than the test may.
@pytest.mark.parametrize(
    "call",
    [
        lambda: admit.solve_qap(flows, distances),
        lambda: admit.bound_qap(flows, distances, rounds=10**9),
        lambda: admit.solve_multi_index(random.integers(0, 99, (20, 20, 20)), "planar"),
        lambda: admit.solve_linear(hard(3000, 3000), engine="covering"),
        lambda: admit.solve_batch(hard(2000, 3000, 3000)),
        lambda: admit.solve_algebraic(hard(2000, 2000), "bottleneck", engine="covering"),
    ],
)
def test_releases_the_lock_and_answers_ctrl_c(call):
    interrupt(call)


def test_ctrl_c_saves_the_checkpoint(tmp_path):
    options = {"checkpoint": tmp_path / "a", "iterations": 10, "rounds": 2}
    interrupt(lambda: admit.solve_qap(flows, distances, **options))
    assert (tmp_path / "a").exists()
    assert admit.solve_qap(flows, distances, time_limit=0, **options).status == "feasible"


def work(costs):
    return (
        admit.solve_batch(costs, threads=2).objectives.sum(),
        admit.solve_qap(*costs[:2, :8, :8], threads=2),
        admit.solve_multi_index(costs[:5, :5, :5], "axial", objective="bottleneck"),
    )


@pytest.mark.filterwarnings("ignore:.*fork")
def test_works_in_a_forked_child_whose_results_come_back():
    costs = random.integers(0, 99, (500, 30, 30))
    expected = work(costs)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        total, qap, cube = pool.apply_async(work, (costs,)).get(timeout=60)
    assert (total, qap.bound, cube.bound) == (expected[0], expected[1].bound, expected[2].bound)
    assert admit.verify_qap(*costs[:2, :8, :8], result=qap).bound == qap.root_bound
    assert admit.verify_multi_index(costs[:5, :5, :5], result=cube).bound == cube.root_bound
