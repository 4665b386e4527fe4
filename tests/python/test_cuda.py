"""These run on a GPU, and on the build of the package that is linked with the PTX interpreter."""

import admit
import numpy as np
import pytest
from admit._arrays import Place, fetched

pytestmark = pytest.mark.skipif("cuda:0" not in admit.devices(), reason="there is no CUDA device")
random = np.random.default_rng(3)


class Tensor:
    """Stands for a framework's array."""

    def __init__(self, values):
        self.array = admit.DeviceArray(values, Place(None, "cuda:0").context, 0)
        self.streams = []

    def __dlpack_device__(self):
        return self.array.__dlpack_device__()

    def __dlpack__(self, stream=None):
        self.streams.append(stream)
        return self.array.__dlpack__(stream=stream)


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", "u1", "i8"])
def test_a_batch_stays_on_its_device(dtype):
    costs = (random.random((3, 6, 8)) * 200).astype(dtype)
    result = admit.solve_batch(Tensor(costs))
    assert result.assignments.__dlpack_device__() == (2, 0)
    assert list(fetched(result.objectives)) == list(admit.solve_batch(costs).objectives)


def test_the_producer_is_told_which_stream_to_order():
    costs = Tensor(random.random((4, 4)))
    stream = Place(None, "cuda:0", threads=1).context.stream
    assert admit.verify_linear(costs, admit.solve_linear(costs, stream=stream))
    assert costs.streams[0] == stream
    assert costs.streams[1] not in (None, 0, 1)


def test_other_problems_take_device_arrays():
    a, b = random.integers(0, 9, (2, 5, 5))
    result = admit.solve_qap(Tensor(a), Tensor(b), rounds=2, iterations=20)
    assert (result.device, result.objective) == ("cuda", admit.solve_qap(a, b).objective)
    assert (
        admit.solve_algebraic(Tensor(a), "bottleneck").objective
        == admit.solve_algebraic(a, "bottleneck").objective
    )
    assert list(fetched(admit.linear_sum_assignment(Tensor(np.eye(3)), True)[1])) == [0, 1, 2]
