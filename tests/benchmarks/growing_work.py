"""Five PDDL domains in which the work for one goal grows with the task, each in another way.

They were written after the learner of ways, in the form of `unseen_maps.py`.
"""

from itertools import pairwise

from unseen_maps import named, road_map


def causeway():
    """Each stretch of marsh needs a plank, which is carried over all the stretches before it."""
    domain = """(:types spot plank)
  (:predicates (at ?s - spot) (beside ?a ?b - spot) (firm ?s - spot) (marsh ?s - spot)
    (lies ?p - plank ?s - spot) (carrying ?p - plank) (free) (flagged ?s - spot))
  (:action step :parameters (?a ?b - spot)
    :precondition (and (at ?a) (beside ?a ?b) (firm ?b)) :effect (and (not (at ?a)) (at ?b)))
  (:action lift :parameters (?p - plank ?s - spot)
    :precondition (and (at ?s) (lies ?p ?s) (free))
    :effect (and (not (lies ?p ?s)) (not (free)) (carrying ?p)))
  (:action lay :parameters (?p - plank ?a ?b - spot)
    :precondition (and (at ?a) (beside ?a ?b) (marsh ?b) (carrying ?p))
    :effect (and (not (carrying ?p)) (free) (not (marsh ?b)) (firm ?b)))
  (:action flag :parameters (?s - spot) :precondition (and (at ?s) (free)) :effect (flagged ?s))"""

    def make(size, rng):
        land, marsh, planks = named("land", 3), named("marsh", size), named("plank", size)
        init = [("beside", *pair) for pair in road_map(land + marsh, rng, extra=0)]
        init += [("firm", spot) for spot in land] + [("marsh", spot) for spot in marsh]
        init += [("lies", plank, rng.choice(land)) for plank in planks]
        goal = [("flagged", spot) for spot in {marsh[-1]: 0, rng.choice(marsh): 0}]
        return {"spot": land + marsh, "plank": planks}, [*init, ("at", land[0]), ("free",)], goal

    return domain, make


def archive():
    """A box can be read only once all those above it have been taken to free shelves."""
    domain = """(:types box shelf - stand)
  (:predicates (on ?b - box ?s - stand) (top ?s - stand) (held ?b - box) (idle) (read ?b - box))
  (:action take :parameters (?b - box ?s - stand)
    :precondition (and (on ?b ?s) (top ?b) (idle))
    :effect (and (not (on ?b ?s)) (not (top ?b)) (not (idle)) (held ?b) (top ?s)))
  (:action shelve :parameters (?b - box ?s - shelf)
    :precondition (and (held ?b) (top ?s))
    :effect (and (not (held ?b)) (not (top ?s)) (on ?b ?s) (top ?b) (idle)))
  (:action look :parameters (?b - box) :precondition (and (top ?b) (idle)) :effect (read ?b))"""

    def make(size, rng):
        boxes, shelves, count = named("box", size + 1), named("shelf", size + 2), 1 + size // 5
        order = rng.sample(boxes, len(boxes))
        piles = [[shelves[k], *order[k::count]] for k in range(count)]
        init = [("on", upper, lower) for pile in piles for lower, upper in pairwise(pile)]
        init += [("top", pile[-1]) for pile in piles] + [("top", one) for one in shelves[count:]]
        goal = [("read", box) for box in {order[0]: 0, rng.choice(boxes): 0}]
        return {"box": boxes, "shelf": shelves}, [*init, ("idle",)], goal

    return domain, make


def smithy():
    """Each tool is forged from an ore that only the tool before it can dig, and wears out."""
    domain = """(:types site tool ore)
  (:predicates (in ?s - site) (track ?a ?b - site) (forge ?s - site) (vein ?o - ore ?s - site)
    (digs ?t - tool ?o - ore) (made-of ?t - tool ?o - ore) (owns ?t - tool) (sharp ?t - tool)
    (has ?o - ore))
  (:action go :parameters (?a ?b - site)
    :precondition (and (in ?a) (track ?a ?b)) :effect (and (not (in ?a)) (in ?b)))
  (:action dig :parameters (?o - ore ?t - tool ?s - site)
    :precondition (and (in ?s) (vein ?o ?s) (digs ?t ?o) (owns ?t) (sharp ?t))
    :effect (and (has ?o) (not (sharp ?t))))
  (:action make :parameters (?t - tool ?o - ore ?s - site)
    :precondition (and (in ?s) (forge ?s) (made-of ?t ?o) (has ?o))
    :effect (and (not (has ?o)) (owns ?t)))
  (:action whet :parameters (?t - tool ?s - site)
    :precondition (and (in ?s) (forge ?s) (owns ?t)) :effect (sharp ?t))"""

    def make(size, rng):
        sites, tools, ores = named("site", size + 2), named("tool", size + 1), named("ore", size)
        init = [("track", *pair) for pair in road_map(sites, rng)]
        for k, ore in enumerate(ores):
            init += [("vein", ore, rng.choice(sites)), ("made-of", tools[k + 1], ore)]
            init += [("digs", tools[max(0, k - rng.randrange(2))], ore)]
        init += [("in", sites[0]), ("forge", rng.choice(sites)), ("owns", tools[0])]
        goal = [("owns", tools[-1]), ("has", rng.choice(ores))]
        return {"site": sites, "tool": tools, "ore": ores}, init, goal

    return domain, make


def cisterns():
    """Cisterns are filled to their marks, one bucket from a well after another."""
    domain = """(:types yard cistern mark)
  (:predicates (in ?y - yard) (gate ?a ?b - yard) (well ?y - yard) (full)
    (stands ?c - cistern ?y - yard) (level ?c - cistern ?m - mark) (above ?a ?b - mark))
  (:action walk :parameters (?a ?b - yard)
    :precondition (and (in ?a) (gate ?a ?b)) :effect (and (not (in ?a)) (in ?b)))
  (:action draw :parameters (?y - yard)
    :precondition (and (in ?y) (well ?y) (not (full))) :effect (full))
  (:action pour :parameters (?c - cistern ?y - yard ?low ?high - mark)
    :precondition (and (in ?y) (stands ?c ?y) (full) (level ?c ?low) (above ?high ?low))
    :effect (and (not (full)) (not (level ?c ?low)) (level ?c ?high)))"""

    def make(size, rng):
        yards, marks = named("yard", size + 1), named("mark", size + 1)
        tanks = named("cistern", 1 + size // 3)
        init = [("gate", *pair) for pair in road_map(yards, rng)]
        init += [("above", high, low) for low, high in pairwise(marks)]
        init += [("in", yards[0]), ("well", rng.choice(yards))]
        init += [("stands", tank, rng.choice(yards)) for tank in tanks]
        init += [("level", tank, marks[0]) for tank in tanks]
        goal = [("level", tank, rng.choice(marks[1 + size // 2 :])) for tank in tanks]
        return {"yard": yards, "cistern": tanks, "mark": marks}, init, goal

    return domain, make


def breakers():
    """A circuit is mended while it is off, which all below it must be first. All end up on."""
    domain = """(:types circuit)
  (:predicates (feeds ?a ?b - circuit) (on ?c - circuit) (mended ?c - circuit))
  (:action cut :parameters (?c - circuit)
    :precondition (and (on ?c) (forall (?d - circuit) (imply (feeds ?c ?d) (not (on ?d)))))
    :effect (not (on ?c)))
  (:action restore :parameters (?c - circuit)
    :precondition (forall (?d - circuit) (imply (feeds ?d ?c) (on ?d))) :effect (on ?c))
  (:action mend :parameters (?c - circuit) :precondition (not (on ?c)) :effect (mended ?c))"""

    def make(size, rng):
        circuits = named("c", size + 1)
        init = [
            ("feeds", rng.choice(circuits[max(0, k - 3) : k]), circuits[k])
            for k in range(1, size + 1)
        ]
        lit = [("on", circuit) for circuit in circuits]
        goal = [
            ("mended", circuit) for circuit in rng.sample(circuits[: size // 2 + 1], 1 + size // 4)
        ]
        return {"circuit": circuits}, init + lit, lit + goal

    return domain, make


DOMAINS = [causeway, archive, smithy, cisterns, breakers]
