"""Domains written after the defaults were chosen, to see how those fare on unseen problems."""

from itertools import pairwise

import numpy as np

import gpcore

X, XY = {"x": "cell"}, {"x": "cell", "y": "cell"}


def over_lists(name, variables, actions, wanted, low=1):
    """`wanted` maps a random list `v` to the goal."""
    domain = gpcore.make_domain(name, {"v": ["cell"], **variables}, actions)

    def make(size, random):
        values = random.integers(low, 10, size)
        return gpcore.make_instance(domain, {"v": values}, wanted(values))

    return gpcore.Generator(domain, make, range(2, 10), range(30, 40))


def act(parameters, effects, preconditions=()):
    return {"parameters": parameters, "preconditions": preconditions, "effects": effects}


def maximum():
    keep = {"keep": act(X, ["best = v[x]"])}
    return over_lists("maximum", {"best": []}, keep, lambda v: {"best": v.max()})


def clip_negatives():
    zero = {"zero": act(X, ["v[x] = 0"])}
    return over_lists("clip-negatives", {}, zero, lambda v: {"v": v.clip(0)}, low=-9)


def rotate():
    swap = {"swap": act(XY, ["v[x] = v[y]", "v[y] = v[x]"])}
    return over_lists("rotate", {}, swap, lambda v: {"v": np.roll(v, -1)})


def suffix_sums():
    add = {"add": act(XY, ["v[x] += v[y]"])}
    return over_lists("suffix-sums", {}, add, lambda v: {"v": v[::-1].cumsum()[::-1]})


def count_rises():
    count = {"count": act({}, ["n += 1"])}
    return over_lists("count-rises", {"n": []}, count, lambda v: {"n": (np.diff(v) > 0).sum()})


def keep_positives():
    copy = {"copy": act(XY, ["w[y] = v[x]"])}

    def wanted(v):
        return {"w": np.concatenate([v[v > 0], 0 * v[v <= 0]])}

    return over_lists("keep-positives", {"w": ["cell"]}, copy, wanted, low=-9)


def strips(parameters, needs, adds, deletes):
    effects = [
        f"{atom} = {value}" for value, atoms in enumerate((deletes, adds)) for atom in atoms.split()
    ]
    return act(dict(pair.split(":") for pair in parameters.split()), effects, needs.split())


def over_atoms(name, variables, actions, describe):
    """`describe` gives the numbers of objects, and the true atoms of the start and the goal."""
    domain = gpcore.make_domain(name, {k: types.split() for k, types in variables.items()}, actions)

    def make(size, random):
        counts, *parts = describe(size, lambda count: int(random.integers(count)))
        init, goal = ({k: dict.fromkeys(atoms, 1) for k, atoms in part.items()} for part in parts)
        return gpcore.make_instance(domain, init, goal, objects=counts)

    return gpcore.Generator(domain, make, [*range(1, 7)] * 2, range(30, 40))


def laundry():
    states = dict.fromkeys(("dirty", "wet", "dry", "folded"), "load")
    variables = states | {"inside": "load washer", "idle": "washer", "on": "load shelf"}
    actions = {
        "fill": strips("l:load w:washer", "dirty[l] idle[w]", "inside[l,w]", "dirty[l] idle[w]"),
        "wash": strips("l:load w:washer", "inside[l,w]", "wet[l] idle[w]", "inside[l,w]"),
        "hang": strips("l:load", "wet[l]", "dry[l]", "wet[l]"),
        "fold": strips("l:load", "dry[l]", "folded[l]", "dry[l]"),
        "shelve": strips("l:load s:shelf", "folded[l]", "on[l,s]", "folded[l]"),
    }

    def describe(n, pick):
        goal = {"on": [(k, pick(n + 1)) for k in range(n)]}
        return {"load": n, "washer": 2, "shelf": n + 1}, {"dirty": range(n), "idle": [0, 1]}, goal

    return over_atoms("laundry", variables, actions, describe)


def locked_rooms():
    variables = {"at": "room", "opens": "key room", "lies": "key room", "has": "key", "lit": "room"}
    actions = {
        "go": strips("a:room b:room", "at[a]", "at[b]", "at[a]"),
        "take": strips("k:key r:room", "at[r] lies[k,r]", "has[k]", "lies[k,r]"),
        "light": strips("k:key r:room", "at[r] has[k] opens[k,r]", "lit[r]", ""),
    }

    def describe(n, pick):
        init = {"at": [pick(n + 2)], "opens": [(k, k + 1) for k in range(n)]}
        init["lies"] = [(k, pick(n + 2)) for k in range(n)]
        return {"room": n + 2, "key": n}, init, {"lit": range(1, n + 1)}

    return over_atoms("locked-rooms", variables, actions, describe)


def paint_shop():
    variables = {
        "clean": "brush",
        "holds": "brush colour",
        "bare": "part",
        "sanded": "part",
        "painted": "part colour",
    }
    actions = {
        "sand": strips("p:part", "bare[p]", "sanded[p]", "bare[p]"),
        "dip": strips("b:brush c:colour", "clean[b]", "holds[b,c]", "clean[b]"),
        "paint": strips(
            "b:brush p:part c:colour", "holds[b,c] sanded[p]", "painted[p,c]", "sanded[p]"
        ),
        "rinse": strips("b:brush c:colour", "holds[b,c]", "clean[b]", "holds[b,c]"),
    }

    def describe(n, pick):
        goal = {"painted": [(k, pick(n + 1)) for k in range(n)]}
        return {"brush": 1, "part": n, "colour": n + 1}, {"clean": [0], "bare": range(n)}, goal

    return over_atoms("paint-shop", variables, actions, describe)


def ring_line():
    variables = {
        "bus": "stop",
        "next": "stop stop",
        "waits": "rider stop",
        "rides": "rider",
        "left": "rider stop",
    }
    actions = {
        "drive": strips("a:stop b:stop", "bus[a] next[a,b]", "bus[b]", "bus[a]"),
        "board": strips("r:rider s:stop", "bus[s] waits[r,s]", "rides[r]", "waits[r,s]"),
        "alight": strips("r:rider s:stop", "bus[s] rides[r]", "left[r,s]", "rides[r]"),
    }

    def describe(n, pick):
        init = {"bus": [pick(n + 2)], "next": list(pairwise([*range(n + 2), 0]))}
        init["waits"] = [(k, pick(n + 2)) for k in range(n)]
        return {"stop": n + 2, "rider": n}, init, {"left": [(k, pick(n + 2)) for k in range(n)]}

    return over_atoms("ring-line", variables, actions, describe)


LISTS = [maximum, clip_negatives, rotate, suffix_sums, count_rises, keep_positives]
PDDL = [laundry, locked_rooms, paint_shop, ring_line]


@gpcore.hookimpl
def gpcore_domains():
    return LISTS + PDDL
