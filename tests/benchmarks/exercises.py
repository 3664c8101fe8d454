"""Exercises of a first programming course. All are model-written.

Those in `TUNED_ON` served to tune the search for statements. Those in `SET_ASIDE` were written
before that search, and first run after its tuning.
"""

import itertools
import math
import re

import numpy as np

import gpcore

TWELVE, FOUR, LARGER = [*range(3, 9)] * 2, [3, 5, 6, 8], range(12, 27)
TUNED_ON, SET_ASIDE = {}, {}


def exercise(group, variables, *actions, **more):
    """Decorate a function from a size and a random generator to a start and a goal.

    An action is written `name(x: type, y: type) effect; effect`.
    """

    def register(example):
        name = example.__name__.replace("_", "-")
        types = {variable: indices.split() for variable, indices in variables.items()}
        domain = gpcore.make_domain(name, types, dict(map(parse_action, actions)), **more)

        def make(size, random):
            return gpcore.make_instance(domain, *example(size, random))

        group[name] = gpcore.Generator(domain, make, TWELVE, LARGER)

    return register


def parse_action(text):
    name, parameters, effects = re.fullmatch(r"([\w-]+)\((.*?)\) (.*)", text).groups()
    typed = dict(pair.split(": ") for pair in parameters.split(", ") if pair)
    return name, {"parameters": typed, "effects": effects.split("; ")}


def scalars(names):
    return dict.fromkeys(names.split(), "")


def digits(size, random):
    return int(random.integers(10 ** (size // 2 - 1), 10 ** (size // 2)))


def grid(size, random, low=0):
    return random.integers(low, 10, (2 + size // 4, 1 + (size + 1) // 3 + size % 2))


V, GRID = {"v": "cell"}, {"g": "row column"}
COUNT, SWAP = "count() out += 1", "swap(x: cell, y: cell) v[x] = v[y]; v[y] = v[x]"


# Set aside: numbers


@exercise(SET_ASIDE, scalars("n out"), "multiply() out *= n", "lower() n -= 1")
def factorial(size, random):
    n = int(random.integers(size // 2, min(size, 18) + 1))
    return {"n": n, "out": 1}, {"out": math.factorial(n)}


@exercise(SET_ASIDE, scalars("a b out"), "subtract() a -= b", COUNT)
def quotient(size, random):
    b = int(random.integers(1, size + 2))
    a = int(random.integers(size * b))
    return {"a": a, "b": b}, {"out": a // b}


@exercise(
    SET_ASIDE, scalars("n out"), "widen() out *= 10", "append() out += n % 10", "shift() n //= 10"
)
def reverse_digits(size, random):
    n = digits(size + 1, random)
    return {"n": n}, {"out": int(str(n)[::-1])}


@exercise(
    SET_ASIDE,
    scalars("n rest out"),
    "divide() rest = n % 2",
    "halve() n //= 2",
    "triple() n = 3 * n + 1",
    COUNT,
    bound=10_000,
)
def collatz(size, random):
    start = n = int(random.integers(2, 3 * size))
    steps = 0
    while n != 1:
        n, steps = 3 * n + 1 if n % 2 else n // 2, steps + 1
    return {"n": start}, {"out": steps}


# Set aside: one list


@exercise(SET_ASIDE, V | scalars("out"), "deny() out = 0")
def is_palindrome(size, random):
    v = random.integers(10, size=size)
    v[size // 2 :] = v[: (size + 1) // 2][::-1]
    v[random.integers(size)] += random.choice([-2, 0, 0, 1])
    return {"v": v, "out": 1}, {"out": int((v == v[::-1]).all())}


@exercise(
    SET_ASIDE, V | scalars("run out"), "grow() run += 1", "restart() run = 1", "keep() out = run"
)
def longest_run(size, random):
    v = random.integers(1, 3, size) + random.integers(7)
    return {"v": v}, {"out": max(len(list(run)) for _, run in itertools.groupby(v))}


@exercise(SET_ASIDE, V, SWAP)
def zeros_to_the_end(size, random):
    v = random.integers(1, 10, size) * (random.random(size) < 0.6)
    return {"v": v}, {"v": [*v[v != 0], *v[v == 0]]}


@exercise(
    SET_ASIDE,
    V | scalars("best out"),
    "promote(x: cell) best = v[x]; out = best",
    "second(x: cell) out = v[x]",
)
def second_largest(size, random):
    v = random.permutation(5 * size)[:size] + 1
    return {"v": v}, {"out": sorted(v)[-2]}


@exercise(SET_ASIDE, V | {"w": "slot"}, "copy(x: cell, y: slot) w[y] = v[x]")
def without_repeats(size, random):
    v = np.sort(random.integers(1, size + 2, size))
    return {"v": v}, {"w": np.unique(v)}


# Set aside: two lists


@exercise(SET_ASIDE, {"a": "left", "b": "right", "out": ""}, COUNT)
def common_values(size, random):
    a, b = (random.permutation(2 * size)[: size - k] for k in range(2))
    return {"a": a, "b": b}, {"out": len(set(a) & set(b))}


@exercise(
    SET_ASIDE,
    dict.fromkeys(["a", "b", "w"], "cell"),
    "from-a(x: cell) w[x] = a[x]",
    "from-b(x: cell) w[x] = b[x]",
)
def larger_of_each_pair(size, random):
    a, b = random.integers(20, size=(2, size))
    return {"a": a, "b": b}, {"w": np.maximum(a, b)}


@exercise(
    SET_ASIDE,
    {"a": "left", "b": "right", "w": "slot"},
    "from-a(x: left, y: slot) w[y] = a[x]",
    "from-b(x: right, y: slot) w[y] = b[x]",
)
def concatenate(size, random):
    a, b = (random.integers(1, 20, random.integers(1, size)) for _ in range(2))
    return {"a": a, "b": b}, {"w": [*a, *b]}


# Set aside: grids


@exercise(SET_ASIDE, GRID | {"w": "row"}, "keep(r: row, c: column) w[r] = g[r, c]")
def row_maxima(size, random):
    g = grid(size, random)
    return {"g": g}, {"w": g.max(axis=1)}


@exercise(
    SET_ASIDE, {"g": "cell cell"}, "mirror(x: cell, y: cell) g[x, y] = g[y, x]; g[y, x] = g[x, y]"
)
def transpose(size, random):
    g = random.integers(10, size=(1 + size // 2,) * 2)
    return {"g": g}, {"g": g.T}


@exercise(
    SET_ASIDE,
    GRID | scalars("seen out"),
    "forget() seen = 0",
    "note() seen = 1",
    "add() out += seen",
)
def rows_with_a_zero(size, random):
    g = grid(size, random, low=1)
    g *= random.random(g.shape) > 0.8 / g.shape[1]
    return {"g": g}, {"out": (g == 0).any(axis=1).sum()}


# Tuned on: numbers


@exercise(TUNED_ON, scalars("a b out"), "add() out += a", "lower() b -= 1")
def multiply(size, random):
    a, b = map(int, random.integers(2 * size, size=2))
    return {"a": a, "b": b}, {"out": a * b}


@exercise(TUNED_ON, scalars("n a b"), "step() a = b; b = a + b", "lower() n -= 1")
def fibonacci_number(size, random):
    n, a, b = int(random.integers(2 * size)), 0, 1
    for _ in range(n):
        a, b = b, a + b
    return {"n": n, "b": 1}, {"a": a}


@exercise(TUNED_ON, scalars("n d rest out"), "next() d += 1", "divide() rest = n % d", COUNT)
def divisors(size, random):
    n = int(random.integers(1, 5 * size))
    return {"n": n}, {"out": sum(n % d == 0 for d in range(1, n + 1))}


@exercise(TUNED_ON, scalars("a b x y"), "raise-x() x += a", "raise-y() y += b")
def least_common_multiple(size, random):
    a, b = map(int, random.integers(1, 2 * size, size=2))
    return {"a": a, "b": b}, {"x": math.lcm(a, b)}


# Tuned on: lists


@exercise(TUNED_ON, V | scalars("x out"), COUNT)
def occurrences(size, random):
    v, x = random.integers(4, size=size), int(random.integers(4))
    return {"v": v, "x": x}, {"out": (v == x).sum()}


@exercise(TUNED_ON, V | scalars("out"), "deny() out = 0")
def is_sorted(size, random):
    v = np.sort(random.integers(2 * size, size=size))
    v[random.integers(size)] -= random.choice([0, 0, 4, 6])
    return {"v": v, "out": 1}, {"out": int((np.diff(v) >= 0).all())}


@exercise(TUNED_ON, V, SWAP)
def sort(size, random):
    v = random.integers(3 * size, size=size)
    return {"v": v}, {"v": np.sort(v)}


@exercise(TUNED_ON, V, SWAP)
def reverse(size, random):
    v = random.integers(3 * size, size=size)
    return {"v": v}, {"v": v[::-1]}


@exercise(TUNED_ON, V, "subtract(x: cell, y: cell) v[x] -= v[y]")
def differences(size, random):
    v = random.integers(20, size=size)
    return {"v": v}, {"v": np.diff(v, prepend=0)}


@exercise(TUNED_ON, V, pointers={"best": "cell"})
def place_of_the_minimum(size, random):
    v = random.integers(2 * size, size=size)
    return {"v": v}, {"best": v.argmin()}


@exercise(
    TUNED_ON,
    V | scalars("sum out"),
    "add(x: cell) sum += v[x]",
    "restart() sum = 0",
    "keep() out = sum",
)
def best_stretch(size, random):
    v = random.integers(-9, 10, size)
    ends = itertools.combinations(range(size + 1), 2)
    return {"v": v}, {"out": max(0, *(v[a:b].sum() for a, b in ends))}


@exercise(
    TUNED_ON, V | scalars("new out"), "assume() new = 1", "deny() new = 0", "add() out += new"
)
def distinct_values(size, random):
    v = random.integers(size, size=size)
    return {"v": v}, {"out": len(set(v))}


@exercise(TUNED_ON, V | scalars("best out"), "keep(x: cell) best = v[x]", COUNT)
def how_many_maxima(size, random):
    v = random.integers(1, 4, size) + random.integers(6)
    return {"v": v}, {"out": (v == v.max()).sum()}


@exercise(
    TUNED_ON,
    {"a": "cell", "b": "cell", "w": "slot"},
    "from-a(x: cell, y: slot) w[y] = a[x]",
    "from-b(x: cell, y: slot) w[y] = b[x]",
)
def interleave(size, random):
    pairs = random.integers(1, 20, (size - 1, 2))
    return {"a": pairs[:, 0], "b": pairs[:, 1]}, {"w": pairs.ravel()}


# Tuned on: grids


@exercise(TUNED_ON, GRID | scalars("out"), COUNT)
def rises_in_columns(size, random):
    g = grid(size, random)
    return {"g": g}, {"out": (np.diff(g, axis=0) > 0).sum()}


@exercise(
    TUNED_ON,
    GRID | scalars("sum out"),
    "add(r: row, c: column) sum += g[r, c]",
    "restart() sum = 0",
    "keep() out = sum",
)
def largest_row_sum(size, random):
    g = grid(size, random)
    return {"g": g}, {"out": g.sum(axis=1).max()}


@exercise(
    TUNED_ON,
    dict.fromkeys(["a", "b", "w"], "cell cell"),
    "add(x: cell, y: cell, z: cell) w[x, y] += a[x, z] * b[z, y]",
)
def matrix_product(size, random):
    a, b = random.integers(5, size=(2, 1 + size // 3, 1 + size // 3))
    return {"a": a, "b": b}, {"w": a @ b}
