"""h5 and the paper's open list as a stranger would write them."""

import heapq

import numpy as np

import gpcore


def numpy_h5(batch):
    """The squared distance to the goal, from the halted variables."""
    costs = np.zeros(len(batch), np.int64)
    for name, goal in batch.goals.items():
        gaps = (batch.variables[name] - goal.data).reshape(len(batch), -1)
        gaps *= gaps
        costs += np.einsum("pc,c->p", gaps, 1 - goal.mask.ravel())
    return costs


class OnHeapq:
    """Lowest costs first, then the oldest."""

    def __init__(self):
        self.heap = []

    def __len__(self):
        return len(self.heap)

    def push(self, nodes, costs):
        for entry in zip(*(cost.tolist() for cost in costs), nodes.tolist(), strict=True):
            heapq.heappush(self.heap, entry)

    def pop(self, count):
        return [heapq.heappop(self.heap)[-1] for _ in range(min(count, len(self.heap)))]


@gpcore.hookimpl
def gpcore_heuristics():
    return [numpy_h5]


@gpcore.hookimpl
def gpcore_open_lists():
    return [OnHeapq]
