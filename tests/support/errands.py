"""Plans that have the right work in a poor order, and the improver alone."""

import random

import gpcore
from gpcore.toolkit import Request
from gpcore_planner import SECOND
from gpcore_planner.cheapest import Cheapest
from helpers import pddl, read

VAN = """(:types town parcel count) (:functions (total-cost) (length ?a ?b - town))
  (:predicates (van ?t - town) (at ?p - parcel ?t - town) (in ?p - parcel) (load ?n - count)
    (next ?n ?m - count))
  (:action drive :parameters (?a ?b - town) :precondition (van ?a)
    :effect (and (van ?b) (not (van ?a)) (increase (total-cost) (length ?a ?b))))
  (:action take :parameters (?p - parcel ?t - town ?n ?m - count)
    :precondition (and (van ?t) (at ?p ?t) (load ?n) (next ?n ?m))
    :effect (and (in ?p) (load ?m) (not (at ?p ?t)) (not (load ?n))))
  (:action leave :parameters (?p - parcel ?t - town ?n ?m - count)
    :precondition (and (van ?t) (in ?p) (load ?m) (next ?n ?m))
    :effect (and (at ?p ?t) (load ?n) (not (in ?p)) (not (load ?m))))"""
PLUGINS = gpcore.Plugins()


def errands(parcels, towns=2):
    """A van with room for three, on a line of towns, and a plan that takes one parcel at a time."""
    dice = random.Random(0)
    trips = [(f"p{k}", "t0", f"t{dice.randrange(1, towns)}") for k in range(parcels)]
    names = " ".join(f"t{k}" for k in range(towns)), " ".join(trip[0] for trip in trips)
    start = ["(van t0) (load n0) (next n0 n1) (next n1 n2) (next n2 n3)"]
    start += (f"(= (length t{a} t{b}) {abs(a - b)})" for a in range(towns) for b in range(towns))
    start += (f"(at {parcel} {town})" for parcel, town, _ in trips)
    goal = " ".join(f"(at {parcel} {town})" for parcel, _, town in trips)
    task = f"""(:objects {names[0]} - town {names[1]} - parcel n0 n1 n2 n3 - count)
      (:init {" ".join(start)}) (:goal (and {goal})) (:metric minimize (total-cost))"""
    steps = []
    for parcel, here, there in trips:
        steps += [("take", parcel, here, "n0", "n1"), ("drive", here, there)]
        steps += [("leave", parcel, there, "n0", "n1"), ("drive", there, here)]
    problem = read(pddl(VAN, task), PLUGINS)
    return problem, with_cost(steps, problem)


def with_cost(steps, problem):
    plan = gpcore.Plan(tuple(steps), 0, True)
    return gpcore.Plan(plan.actions, gpcore.validate(plan, problem, plugins=PLUGINS).cost, False)


def improved(problem, plan, seconds=1, on_plan=None):
    cheapest = Cheapest(Request(problem, PLUGINS), on_plan)
    cheapest.keep(plan)
    cheapest.improve(plan, seconds * SECOND)
    return cheapest.plan
