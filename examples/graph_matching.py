"""Graph matching as a QAP: find which nodes of a shuffled, noisy copy of a network are which."""

import admit
import numpy as np

NODES = 200
random = np.random.default_rng(1)

edges = np.triu(random.random((NODES, NODES)) < 0.1, 1)
kept = edges & (random.random((NODES, NODES)) > 0.05)
network = (edges | edges.T).astype(float)

# Node i of the network is node hidden[i] of the copy, which has lost a twentieth of the edges.
hidden = random.permutation(NODES)
copy = np.empty_like(network)
copy[np.ix_(hidden, hidden)] = kept | kept.T

# This maximises the edges that both have. SciPy's sparse matrices would do as well, and
# "partial_match" takes any pairs that are known.
result = admit.quadratic_assignment(network, copy, options={"maximize": True})
right = np.mean(result.col_ind == hidden)
print(f"{result.fun / 2:.0f} edges agree; no match can have more than {result.bound // 2:.0f}")
print(f"{right:.0%} of the nodes are matched rightly")
assert right == 1
