"""The core finds a program with every built-in plugin turned off, and not even importable."""

import subprocess
import sys

from helpers import write

COMPONENTS = """
import heapq
import numpy as np
import gpcore
from gpcore.toolkit import SearchSolver

def counting():
    actions = {"add": {"parameters": {"x": "cell"}, "effects": ["total += v[x]"]}}
    domain = gpcore.make_domain("counting", {"v": ["cell"], "total": []}, actions)
    def make(size, random):
        v = random.integers(1, 9, size)
        return gpcore.make_instance(domain, {"v": v}, {"total": int(v.sum())})
    return gpcore.Generator(domain, make, training=[2, 3, 4], validation=[50])

class Loops:
    def __init__(self, space):
        (pointer,) = space.pointers
        own = [gpcore.For((pointer,)), gpcore.Call("add", (pointer,)), gpcore.EndFor(0)]
        self.instructions = space.vocabulary(own)
    def allowed(self, programs, lines):
        return np.arange(5) == lines[:, None] + 2

def distance(batch):
    return batch.distance

class Heap:
    def __init__(self):
        self.entries = []
    def push(self, nodes, costs):
        for entry in zip(*costs, nodes):
            heapq.heappush(self.entries, entry)
    def pop(self, count):
        return np.array([heapq.heappop(self.entries)[-1] for _ in range(count)])
    def __len__(self):
        return len(self.entries)

def alone(request):
    options = {"language": Loops, "heuristics": distance, "open_list": Heap}
    return [request.member("search", "The only one.", SearchSolver, lines=4, pointers=1, **options)]
"""
SCRIPT = """
import sys

class NoPlugins:
    def find_spec(self, name, *_):
        if name.startswith("gpcore_"):
            raise ImportError(name)

sys.meta_path.insert(0, NoPlugins())
import gpcore
from components import alone, counting

plugins = gpcore.Plugins(points=[])
assert not plugins.components
result = gpcore.solve(counting, preset=alone, validate_on=counting, plugins=plugins)
print(result.status, bool(result.validation), len(result.program))
"""


def test_the_core_alone_finds_a_program(tmp_path):
    write(tmp_path, {"components.py": COMPONENTS, "script.py": SCRIPT})
    result = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True
    )
    assert result.stdout == "solved True 4\n", result.stderr
