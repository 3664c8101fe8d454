"""Random tasks about stock and fuel, each with a program of ways or of routes for it."""

from helpers import pddl, program

SIGNS = ["<", "<=", "<=", ">", ">=", ">=", "=", "="]
AMOUNTS = ["1", "1", "1", "2", "0.5"]
POINTERS = "pointers: x: bin, y: bin, t: town, u: town"


def text_of(formula):
    """A formula of nested tuples as a program has it. Terms are parameters without their `?`."""
    if isinstance(formula, str):
        return formula
    if formula[0].isalpha():
        return f"{formula[0]}({', '.join(formula[1:])})"
    sign, left, right = formula
    text = f"{text_of(left)} {'==' if sign == '=' else sign} {text_of(right)}"
    return f"({text})" if sign in "+-*" else text


def pddl_of(formula):
    if isinstance(formula, str):
        return f"?{formula}" if formula in ("x", "y") else formula
    return f"({' '.join([formula[0], *map(pddl_of, formula[1:])])})"


def cell(dice, terms):
    name = dice.choice(["stock", "stock", "level", "total"])
    return (name,) if name == "total" else (name, dice.choice(terms))


def comparison(dice, terms):
    left, right = cell(dice, terms), dice.choice([cell(dice, terms), "1", "2", "3"])
    if dice.random() < 0.3:
        left = dice.choice("++-*"), left, dice.choice([cell(dice, terms), *AMOUNTS])
    return dice.choice(SIGNS), left, right


def stock_task(dice):
    """Each way is an action for one of its effects, after needs for its preconditions."""
    actions, ways = [], []
    for number in range(dice.randint(4, 7)):
        needs = [comparison(dice, "xy") for _ in range(dice.choice([0, 0, 1, 1, 2]))]
        needs += [("open", dice.choice("xy"))] * (dice.random() < 0.3)
        cells = {one[0]: one for one in (cell(dice, "xy") for _ in range(dice.randint(1, 2)))}
        effects = [
            (dice.choice(["increase", "increase", "decrease"]), one, dice.choice(AMOUNTS))
            for one in cells.values()
        ]
        effects += [("open", "x")] * (dice.random() < 0.3)
        actions.append(
            f"""(:action do{number} :parameters (?x ?y - bin)
            :precondition {pddl_of(("and", *needs))} :effect {pddl_of(("and", *effects))})"""
        )
        for word, *rest in effects:
            head = {"increase": "more ", "decrease": "less ", "open": ""}[word]
            head += text_of((word, *rest) if word == "open" else rest[0])
            ways.append(way(dice, head, dice.sample(needs, len(needs)), f"do{number}"))
    goals = [comparison(dice, "abc") for _ in range(dice.randint(1, 4))]
    if dice.random() < 0.3:
        goals.append(("or", ("not", comparison(dice, "abc")), comparison(dice, "abc")))
    cells = [f"({name} {one})" for name in ("stock", "level") for one in "abc"]
    files = pddl(
        f"""(:types bin town) (:predicates (open ?x - bin))
        (:functions (stock ?x - bin) (level ?x - bin) (total)) {" ".join(actions)}
        (:action shut :parameters (?x - bin) :effect (not (open ?x)))""",
        f"""(:objects a b c - bin) (:goal {pddl_of(("and", *goals))})
        (:init {" ".join(f"(= {one} {dice.randint(0, 3)})" for one in (*cells, "(total)"))})""",
    )
    first = dice.choice([text_of(comparison(dice, "x")), "stock(x) >= goal stock(x)", None, None])
    loop = [f"for(x++); need({first}); endfor(0)"] * bool(first)
    return files, program("; ".join([*loop, "need(goal)", *ways, "end"]), POINTERS)


def way(dice, head, needs, action):
    def terms(text):
        return [name for name in "xy" if f"({name})" in text]

    lines, bound = [f"to({head})"], terms(head)
    for text in (text_of(need) for need in needs if dice.random() < 0.9):
        new = [name for name in terms(text) if name not in bound]
        lines.append(f"need({', '.join(new)}: {text})" if new else f"need({text})")
        bound += new
    lines.append(f"{action}({', '.join(name if name in bound else '_' for name in 'xy')})")
    if dice.random() < 0.3 and bound:  # What a later action needs is protected anew.
        lines += [f"need({text_of(comparison(dice, bound))})", lines[-1]]
    return "; ".join(lines)


def fuel_task(dice):
    """A van visits towns, and some of those have a pump."""
    towns, costs = [f"t{k}" for k in range(dice.randint(3, 6))], dice.random() < 0.3
    refill = dice.choice(["(assign (fuel) 4)", "(increase (fuel) 1)", "(increase (fuel) 2.5)"])
    facts = [f"(road {a} {b})" for a in towns for b in towns if a != b and dice.random() < 0.4]
    facts += [f"(pump {town})" for town in towns if dice.random() < 0.3]
    files = pddl(
        f"""(:types bin town) (:functions (fuel) {"(total-cost)" * costs})
        (:predicates (at ?t - town) (road ?t ?u - town) (pump ?t - town) (seen ?t - town))
        (:action drive :parameters (?t ?u - town)
          :precondition (and (at ?t) (road ?t ?u) (>= (fuel) 1))
          :effect (and (not (at ?t)) (at ?u) (decrease (fuel) 1)
                       {"(increase (total-cost) 2)" * costs}))
        (:action fill :parameters (?t - town)
          :precondition (and (at ?t) (pump ?t) (< (fuel) 5)) :effect {refill})
        (:action look :parameters (?t - town) :precondition (and (at ?t) (>= (fuel) 0.5))
          :effect (and (seen ?t) (decrease (fuel) 0.5)))""",
        f"""(:objects {" ".join(towns)} - town)
        (:goal (and {" ".join(f"(seen {town})" for town in towns)}))
        (:init (at t0) (= (fuel) {dice.randint(1, 4)}) {" ".join(facts)})
        {"(:metric minimize (total-cost))" * costs}""",
    )
    route = f"route(at(t), reserve fuel(){dice.choice(['', ' + 0.5', ' + 2'])})"
    text = dice.choice(
        [
            f"for(t++); {route}; look(t); endfor(0)",
            f"repeat; nearest(t); when(unmet seen(t)); {route}; look(t); endcase(1); endfor(0)",
            f"need(goal); to(seen(t)); need(at(t)); look(t); to(at(t)); {route}",
        ]
    )
    return files, program(f"{text}; end", POINTERS)
