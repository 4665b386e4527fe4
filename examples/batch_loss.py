"""A detector's set loss, as in DETR: match each image's true boxes to its predictions.

One call solves the whole batch, though each image has its own number of boxes. With PyTorch or CuPy
arrays on a GPU, the same call only enqueues work on the current stream.
"""

import admit
import numpy as np

IMAGES, PREDICTIONS, MOST_BOXES = 8, 30, 6
random = np.random.default_rng(1)

# The true boxes are padded to one length. Here each lies near one of the predictions.
predicted = random.random((IMAGES, PREDICTIONS, 4), dtype=np.float32)
counts = random.integers(1, MOST_BOXES + 1, IMAGES)
source = np.array([random.permutation(PREDICTIONS)[:MOST_BOXES] for _ in range(IMAGES)])
truth = np.take_along_axis(predicted, source[:, :, None], axis=1) + np.float32(0.01)

costs = np.abs(truth[:, :, None] - predicted[:, None]).sum(axis=-1)
sizes = np.column_stack([counts, np.full(IMAGES, PREDICTIONS)])
matches = admit.solve_batch(costs, sizes=sizes).assignments  # Padding gets -1.

# The matching has no gradient. The loss takes it as given, and indexes the predictions.
image, box = np.nonzero(matches >= 0)
loss = np.abs(predicted[image, matches[image, box]] - truth[image, box]).sum(axis=-1).mean()
print(f"{len(box)} boxes matched, with a mean L1 loss of {loss:.3f}")
assert len(box) == counts.sum() and (matches[image, box] == source[image, box]).all()
