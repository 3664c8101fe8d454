"""Four PDDL domains with maps, several kinds of mover, tools and ordered goals.

They were written after the learner of cases. Each function gives a domain's text, and a maker of
problems: from a size and a random generator to objects, initial atoms and goal atoms.
"""

import random
from itertools import chain, pairwise
from pathlib import Path


def road_map(places, rng, extra=0.5):
    """Pairs of neighbours, both ways: a random tree, and some more roads."""
    pairs = [(rng.choice(places[max(0, k - 4) : k]), places[k]) for k in range(1, len(places))]
    pairs += [rng.sample(places, 2) for _ in range(int(extra * len(places))) if len(places) > 2]
    return sorted({pair for a, b in pairs for pair in ((a, b), (b, a))})


def named(prefix, count):
    return [f"{prefix}{k}" for k in range(1, count + 1)]


def islands():
    """Carts on islands, boats between their harbours, and crates that change hands."""
    domain = """(:types crate vehicle spot - object cart boat - vehicle)
  (:predicates (lies ?c - crate ?s - spot) (stands ?v - vehicle ?s - spot) (path ?a ?b - spot)
    (lane ?a ?b - spot) (holds ?v - vehicle ?c - crate) (idle ?v - vehicle))
  (:action roll :parameters (?v - cart ?a ?b - spot)
    :precondition (and (stands ?v ?a) (path ?a ?b))
    :effect (and (not (stands ?v ?a)) (stands ?v ?b)))
  (:action sail :parameters (?v - boat ?a ?b - spot)
    :precondition (and (stands ?v ?a) (lane ?a ?b))
    :effect (and (not (stands ?v ?a)) (stands ?v ?b)))
  (:action take :parameters (?v - vehicle ?c - crate ?s - spot)
    :precondition (and (stands ?v ?s) (lies ?c ?s) (idle ?v))
    :effect (and (not (lies ?c ?s)) (not (idle ?v)) (holds ?v ?c)))
  (:action put :parameters (?v - vehicle ?c - crate ?s - spot)
    :precondition (and (stands ?v ?s) (holds ?v ?c))
    :effect (and (not (holds ?v ?c)) (idle ?v) (lies ?c ?s)))"""

    def make(size, rng):
        lands = [named(f"i{k}-s", rng.randint(2, 3 + size // 3)) for k in range(2 + size // 4)]
        spots, harbours = list(chain(*lands)), [rng.choice(land) for land in lands]
        carts, boats, crates = (
            named("cart", len(lands)),
            named("boat", 1 + size // 9),
            named("c", size),
        )
        init = [("path", *pair) for land in lands for pair in road_map(land, rng)]
        init += [("lane", *pair) for pair in road_map(harbours, rng)]
        init += [
            ("stands", cart, rng.choice(land)) for cart, land in zip(carts, lands, strict=True)
        ]
        init += [("stands", boat, rng.choice(harbours)) for boat in boats]
        init += [("idle", one) for one in carts + boats]
        init += [("lies", crate, rng.choice(spots)) for crate in crates]
        goal = [("lies", crate, rng.choice(spots)) for crate in crates]
        return {"spot": spots, "cart": carts, "boat": boats, "crate": crates}, init, goal

    return domain, make


def repairs():
    """A fitter with one hand fetches the right tool for each fault, and ends at home."""
    domain = """(:types room tool fault)
  (:predicates (in ?r - room) (door ?a ?b - room) (rests ?t - tool ?r - room) (holding ?t - tool)
    (free) (site ?f - fault ?r - room) (needs ?f - fault ?t - tool) (off ?r - room)
    (switch ?r ?at - room) (mended ?f - fault))
  (:action walk :parameters (?a ?b - room)
    :precondition (and (in ?a) (door ?a ?b)) :effect (and (not (in ?a)) (in ?b)))
  (:action pick :parameters (?t - tool ?r - room)
    :precondition (and (in ?r) (rests ?t ?r) (free))
    :effect (and (not (rests ?t ?r)) (not (free)) (holding ?t)))
  (:action lay :parameters (?t - tool ?r - room)
    :precondition (and (in ?r) (holding ?t)) :effect (and (not (holding ?t)) (free) (rests ?t ?r)))
  (:action cut-power :parameters (?r ?at - room)
    :precondition (and (in ?at) (switch ?r ?at)) :effect (off ?r))
  (:action mend :parameters (?f - fault ?t - tool ?r - room)
    :precondition (and (in ?r) (site ?f ?r) (needs ?f ?t) (holding ?t) (off ?r))
    :effect (mended ?f))"""

    def make(size, rng):
        rooms, tools, faults = named("r", 2 + size), named("t", 1 + size // 2), named("f", size)
        init = [("in", rooms[0]), ("free",), *(("door", *pair) for pair in road_map(rooms, rng))]
        init += [("rests", tool, rng.choice(rooms)) for tool in tools]
        init += [("switch", room, rng.choice(rooms)) for room in rooms]
        init += [("site", fault, rng.choice(rooms)) for fault in faults]
        init += [("needs", fault, rng.choice(tools)) for fault in faults]
        goal = [*(("mended", fault) for fault in faults), ("in", rooms[0]), ("free",)]
        return {"room": rooms, "tool": tools, "fault": faults}, init, goal

    return domain, make


def pipeline():
    """A welder joins pipes in their order, and seals the ground behind for good."""
    domain = """(:types site pipe)
  (:predicates (at ?s - site) (track ?a ?b - site) (yard ?s - site) (stocked ?p - pipe)
    (loaded ?p - pipe) (bare) (trench ?p - pipe ?s - site) (after ?p ?q - pipe)
    (laid ?p - pipe) (open ?p - pipe) (sealed ?p - pipe))
  (:action go :parameters (?a ?b - site)
    :precondition (and (at ?a) (track ?a ?b)) :effect (and (not (at ?a)) (at ?b)))
  (:action load :parameters (?p - pipe ?s - site)
    :precondition (and (at ?s) (yard ?s) (stocked ?p) (bare))
    :effect (and (not (stocked ?p)) (not (bare)) (loaded ?p)))
  (:action lay :parameters (?p ?q - pipe ?s - site)
    :precondition (and (at ?s) (trench ?p ?s) (loaded ?p) (after ?p ?q) (laid ?q) (open ?q))
    :effect (and (not (loaded ?p)) (bare) (laid ?p) (open ?p)))
  (:action seal :parameters (?p - pipe ?s - site)
    :precondition (and (at ?s) (trench ?p ?s) (open ?p))
    :effect (and (not (open ?p)) (sealed ?p)))"""

    def make(size, rng):
        sites, (source, *pipes) = named("s", 2 + size), named("p", 1 + size)
        rng.shuffle(pipes)
        init = [("at", sites[0]), ("bare",), ("yard", rng.choice(sites))]
        init += [("laid", source), ("open", source), *(("track", *p) for p in road_map(sites, rng))]
        for k, pipe in enumerate(pipes):  # The pipes form a tree.
            before = rng.choice([source, *pipes[:k]][-2:])
            init += [
                ("stocked", pipe),
                ("trench", pipe, rng.choice(sites)),
                ("after", pipe, before),
            ]
        goal = [("sealed", pipe) for pipe in pipes]
        return {"site": sites, "pipe": [source, *sorted(pipes)]}, init, goal

    return domain, make


def survey():
    """A rover carries a drone with a small battery, which photographs the peaks."""
    domain = """(:types spot level)
  (:predicates (rover-at ?s - spot) (drone-at ?s - spot) (docked) (trail ?a ?b - spot)
    (air ?a ?b - spot) (charge ?l - level) (below ?a ?b - level) (full ?l - level)
    (pictured ?s - spot) (unsent ?s - spot) (reported ?s - spot))
  (:action drive :parameters (?a ?b - spot)
    :precondition (and (rover-at ?a) (trail ?a ?b)) :effect (and (not (rover-at ?a)) (rover-at ?b)))
  (:action launch :parameters (?s - spot)
    :precondition (and (rover-at ?s) (docked)) :effect (and (not (docked)) (drone-at ?s)))
  (:action fly :parameters (?a ?b - spot ?l ?m - level)
    :precondition (and (drone-at ?a) (air ?a ?b) (charge ?l) (below ?m ?l))
    :effect (and (not (drone-at ?a)) (drone-at ?b) (not (charge ?l)) (charge ?m)))
  (:action shoot :parameters (?s - spot) :precondition (drone-at ?s) :effect (unsent ?s))
  (:action land :parameters (?s - spot ?l ?m - level)
    :precondition (and (rover-at ?s) (drone-at ?s) (charge ?l) (full ?m))
    :effect (and (not (drone-at ?s)) (docked) (not (charge ?l)) (charge ?m)))
  (:action report :parameters (?s - spot)
    :precondition (and (docked) (unsent ?s)) :effect (and (not (unsent ?s)) (reported ?s)))"""

    def make(size, rng):
        ground, peaks, levels = named("g", 2 + size), named("p", size), named("l", 5)
        init = [("rover-at", ground[0]), ("docked",), ("charge", "l5"), ("full", "l5")]
        init += [("below", *pair) for pair in pairwise(levels)]
        init += [("trail", *pair) for pair in road_map(ground, rng)]
        near = []
        for peak in peaks:  # Each is one or two flights from the ground.
            base = rng.choice(near if near and rng.random() < 0.4 else ground)
            near += [peak] * (base in ground)
            init += [("air", base, peak), ("air", peak, base)]
        return {"spot": ground + peaks, "level": levels}, init, [("reported", p) for p in peaks]

    return domain, make


DOMAINS = [islands, repairs, pipeline, survey]
SIZES = {"train": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6], "test": range(20, 70, 5)}


def write(function, folder):
    """Write train/ and test/ under a folder."""
    text, make = function()
    for split, sizes in SIZES.items():
        target = Path(folder, split)
        target.mkdir(parents=True)
        head = f"(define (domain {function.__name__}) (:requirements :adl)"
        (target / "domain.pddl").write_text(f"{head}\n  {text})\n")
        for number, size in enumerate(sizes, 1):
            objects, *parts = make(size, random.Random(f"{split} {number}"))
            listed = " ".join(f"{' '.join(own)} - {type}" for type, own in objects.items())
            init, goal = (" ".join(f"({' '.join(atom)})" for atom in part) for part in parts)
            (target / f"p{number:02}.pddl").write_text(
                f"(define (problem p{number}) (:domain {function.__name__})\n"
                f"  (:objects {listed})\n  (:init {init})\n  (:goal (and {goal})))\n"
            )
