"""Crates in piles, with one crane."""

from itertools import pairwise

from helpers import pddl, read

CRATES = """(:predicates (on ?x ?y) (low ?x) (top ?x) (held ?x) (idle))
  (:action lift :parameters (?x) :precondition (and (low ?x) (top ?x) (idle))
    :effect (and (held ?x) (not (low ?x)) (not (top ?x)) (not (idle))))
  (:action take :parameters (?x ?y) :precondition (and (on ?x ?y) (top ?x) (idle))
    :effect (and (held ?x) (top ?y) (not (on ?x ?y)) (not (top ?x)) (not (idle))))
  (:action drop :parameters (?x) :precondition (held ?x)
    :effect (and (low ?x) (top ?x) (idle) (not (held ?x))))
  (:action put :parameters (?x ?y) :precondition (and (held ?x) (top ?y))
    :effect (and (on ?x ?y) (top ?x) (idle) (not (held ?x)) (not (top ?y))))"""


def piles(*towers):
    return " ".join(
        f"(low {own[0]}) (top {own[-1]}) " + " ".join(f"(on {b} {a})" for a, b in pairwise(own))
        for own in towers
    )


def crates(count, goal, plugins, height=10):
    names = [f"c{k}" for k in range(count)]
    start = piles(*(names[k : k + height] for k in range(0, count, height)))
    task = f"(:objects {' '.join(names)}) (:init (idle) {start}) (:goal (and {goal}))"
    return read(pddl(CRATES, task), plugins)
