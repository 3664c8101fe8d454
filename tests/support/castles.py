"""Rooms, doors and keys, in the domain of examples/castle, and a program of ways for them."""

from helpers import EXAMPLES, program

DOMAIN = (EXAMPLES / "castle/train/domain.pddl").read_text()
LOOP = "for(room: goal lit(room)); need(lit(room)); endfor(0)"
WAYS = {
    "light": "to(lit(room)); need(in(room)); light(room)",
    "route": "to(in(room)); route(in(room))",
    "walk": "to(in(room)); need(door: open(door)); need(here: in(here)); walk(here, room, door)",
    "unlock": "to(open(door)); need(key: has(key)); need(here: in(here));"
    " unlock(door, key, here, _)",
    "take": "to(has(key)); find(room: lies(key, room)); need(in(room)); take(key, room)",
}


def ways(**changed):
    """The right program, but for some ways that are other or missing."""
    return program("; ".join([LOOP, *filter(None, (WAYS | changed).values()), "end"]))


def corridor(doors, lost=None):
    """Each door's key lies in the room before it, and the last room is to be lit."""
    numbers = range(1, doors + 1)
    objects = [f"r{k} - room d{k} - door k{k} - key" for k in numbers]
    init = [
        f"(joins d{k} r{k - 1} r{k}) (joins d{k} r{k} r{k - 1}) (fits k{k} d{k})" for k in numbers
    ]
    init += [f"(lies k{k} r{k - 1})" for k in numbers if k != lost]
    task = f"""(define (problem corridor) (:domain castle) (:objects r0 - room {" ".join(objects)})
        (:init (in r0) {" ".join(init)}) (:goal (lit r{doors})))"""
    return {"domain.pddl": DOMAIN, "corridor.pddl": task}
