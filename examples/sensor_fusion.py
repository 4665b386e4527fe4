"""Groups the reports of four sensors, which miss some targets and raise false alarms."""

import admit
import numpy as np

SENSORS, TARGETS, SIDE, GATE = 4, 300, 250.0, 5.0
REWARD = 6.0  # For each report that a tuple explains beyond its first.

random = np.random.default_rng(1)
truth = SIDE * random.random((TARGETS, 2))
reports, sources = [], []
for _ in range(SENSORS):
    seen = np.flatnonzero(random.random(TARGETS) < 0.9)
    reports.append(np.vstack([random.normal(truth[seen]), SIDE * random.random((30, 2))]))
    sources.append(np.r_[seen, np.full(30, -1)])

# A tuple names a report of each sensor, or -1 for a miss. It grows only by reports within its gate.
hypotheses: list[tuple[list[int], list[np.ndarray]]] = [([], [])]
for own in reports:
    grown = []
    for indices, points in hypotheses:
        distances = (
            np.linalg.norm(own - np.mean(points, 0), axis=1) if points else np.zeros(len(own))
        )
        grown.append(([*indices, -1], points))
        grown += [([*indices, int(j)], [*points, own[j]]) for j in np.flatnonzero(distances < GATE)]
    hypotheses = grown
hypotheses = [each for each in hypotheses if len(each[1]) > 1]
tuples = np.array([indices for indices, _ in hypotheses])
costs = np.array(
    [len(x) * np.var(x, axis=0).sum() / 2 - REWARD * (len(x) - 1) for _, x in hypotheses]
)

# A report in no tuple is a false alarm, and costs nothing.
result = admit.solve_tuples(tuples, costs, dummy=-1, unmatched_cost=0)
tracks = tuples[result.assignment]
pure = sum(len({sources[s][j] for s, j in enumerate(track) if j >= 0}) == 1 for track in tracks)
print(
    f"{result.status}: {len(tracks)} tracks from {len(tuples)} tuples, {pure} of them of one source"
)
assert result.status == "optimal" and admit.verify(tuples, costs, result=result)
assert pure > 0.8 * TARGETS

ranking = admit.solve_k_best_tuples(tuples, costs, k=3, dummy=-1, unmatched_cost=0)
print("the three best hypotheses cost", np.round(ranking.objectives, 3))
