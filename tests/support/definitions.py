"""The manual's definitions of open arguments, moves and routes, for the reference interpreter.

It takes only classes of data from gpcore, so that a fault in gpcore's own analysis shows.
"""

from functools import cache

from gpcore.toolkit import Condition, Effect, Exists, Operation, Read


def inside(formula):
    match formula:
        case Read():
            return formula.indices
        case Operation() | Condition():
            return formula.left, formula.right
        case Effect():
            return formula.left, formula.right, *formula.conditions
        case Exists():
            return formula.conditions
    return ()


def cells_in(*formulas):
    own = [formula for formula in formulas if isinstance(formula, Read)]
    return [cell for one in formulas for cell in ([one] if one in own else cells_in(*inside(one)))]


def names_in(formula):
    """The parameters and pointers, but not the variables of its own quantifiers."""
    if isinstance(formula, str):
        return {formula}
    found = {name for member in inside(formula) for name in names_in(member)}
    return found - dict(getattr(formula, "variables", ())).keys()


def surely_read(formula):
    """The cells of a comparison, without those under `or` and the quantifiers."""
    if isinstance(formula, Operation | Condition):
        return list(dict.fromkeys(surely_read(formula.left) + surely_read(formula.right)))
    return [formula] if isinstance(formula, Read) else []


def order_of_open_arguments(preconditions, arguments):
    """docs/relational.md: "Open arguments are bound one at a time"."""
    uses = {one: names_in(one) & set(arguments) for one in preconditions}
    order, group = [], set()
    while len(order) < len(arguments):
        scores = {}
        for name in arguments:
            if name not in order and (name in group or group <= set(order)):
                own = {one: used for one, used in uses.items() if name in used}
                complete = [one for one, used in own.items() if used <= {name, *order}]
                positive = [
                    one for one in complete if not (one.operator == "==" and one.right == 0)
                ]
                scores[name] = len(positive), any(used & set(order) for used in own.values())
        order.append(next(name for name in scores if scores[name] == max(scores.values())))
        group.add(order[-1])
        for _ in uses:
            group |= {name for used in uses.values() if used & group for name in used}
    return order


def atoms_set_to(value, effects):
    return [one.left for one in effects if one.operator == "=" and one.right == value]


def plain(effects):
    return [one for one in effects if not one.conditions and not one.variables]


def shifts_among(effects):
    """Triples of a delete, the first add that is left and differs in one argument, and that."""
    found, adds = [], atoms_set_to(1, effects)
    for old in atoms_set_to(0, effects):
        for new in adds:
            pairs = enumerate(zip(old.indices, new.indices, strict=False))
            apart = [k for k, (before, after) in pairs if before != after]
            if new.variable == old.variable and len(apart) == 1:
                found.append((old, new, apart[0]))
                adds.remove(new)
                break
    return found


def staying(shift):
    """A shift's mover: each argument that it leaves as it is, by its number."""
    _, new, place = shift
    return {k: term for k, term in enumerate(new.indices) if k != place}


def tested_by(action):
    conditions = [one for effect in action.effects for one in effect.conditions]
    return {cell.variable for cell in cells_in(*action.preconditions, *conditions)}


class Moves:
    """docs/cases.md: "Moves" and "A route"."""

    def __init__(self, domain):
        self.domain, self.moves, self.used_up = domain, [], set()
        self.on_the_way, self.what_matters = cache(self.on_the_way), cache(self.what_matters)
        self.endings = cache(lambda predicate: list(self.find_endings(predicate)))
        tested = {name for action in domain.actions for name in tested_by(action)}
        for action in domain.actions:
            conditional = [one for one in action.effects if one not in plain(action.effects)]
            shifts = self.shifts(action) + shifts_among(conditional)
            lost = set(atoms_set_to(0, action.effects)) - {old for old, _, _ in shifts}
            gained = set(atoms_set_to(1, action.effects)) - {new for _, new, _ in shifts}
            terms = {term for atom in lost for term in atom.indices}
            has_mover = any(terms <= set(staying(one).values()) for one in self.shifts(action))
            if has_mover and not tested & {atom.variable for atom in gained}:
                self.moves.append(action)
                self.used_up |= {atom.variable for atom in lost}

    def shifts(self, action):
        return shifts_among(plain(action.effects))

    def find_endings(self, predicate):
        """Each move that adds an atom of a predicate, with that atom and the move's own shift."""
        for action in self.moves:
            for atom in atoms_set_to(1, plain(action.effects)):
                if atom.variable == predicate:
                    ranked = sorted(
                        self.shifts(action),
                        key=lambda one: (one[1] != atom, one[1].variable != predicate),
                    )
                    yield action, atom, ranked[0]

    def on_the_way(self, predicate):
        """The moves that can end a route, and all that supplies their preconditions."""
        used = [action for action, _, _ in self.endings(predicate)]
        usable = [one for one in self.domain.actions if one in self.moves or self.refills(one)]
        for _ in usable:
            needed = {cell.variable for one in used for cell in cells_in(*one.preconditions)}
            used = [
                one
                for one in usable
                if one in used or any(effect.left.variable in needed for effect in one.effects)
            ]
        return used

    def refills(self, action):
        atoms = atoms_set_to(0, action.effects) + atoms_set_to(1, action.effects)
        return action.effects and {atom.variable for atom in atoms} <= self.used_up

    def sources(self, predicate, reserve):
        """The actions of a route to a place that may raise a number on which it depends."""
        used, matters = self.on_the_way(predicate), self.what_matters(predicate)
        shifted = {new.variable for one in used for _, new, _ in self.shifts(one)}
        if not ({predicate, reserve.variable} <= matters and predicate in shifted):
            return []
        return [
            action
            for action in used
            if any(
                one.left.variable == reserve.variable and one.operator != "-="
                for one in action.effects
                if not atoms_set_to(0, [one])
            )
        ]

    def what_matters(self, predicate):
        """The variables that a route's actions test, or take values and costs from."""
        used = self.on_the_way(predicate)
        values = [effect.right for one in used for effect in one.effects]
        values += [one.cost for one in used if one.cost is not None]
        return {cell.variable for cell in cells_in(*values)}.union(*map(tested_by, used))

    def mover_of(self, predicate, objects):
        """The predicate that says where the mover of a route is, and the mover's objects in it."""
        action, atom, shift = self.endings(predicate)[0]
        named = {
            term: one
            for term, one in zip(atom.indices, objects, strict=True)
            if term in staying(shift).values() and term in action.parameters
        }
        first = [one for one in self.shifts(action) if one[1].variable == predicate]
        _, position, _ = (first or self.shifts(action))[0]
        return position.variable, {
            k: named[t] for k, t in enumerate(position.indices) if t in named
        }

    def kinds_of_mover(self, predicate):
        """For each move that shifts a predicate: its mover's types and static one-place atoms."""
        changing = {effect.left.variable for one in self.domain.actions for effect in one.effects}
        for action in self.moves:
            fixed = [
                one.left
                for one in action.preconditions
                if isinstance(one.left, Read)
                and (one.operator, one.right) in (("!=", 0), ("==", 1), (">", 0))
                and one.left.variable not in changing
            ]
            for shift in self.shifts(action):
                if shift[1].variable == predicate:
                    yield {
                        k: (
                            action.parameters.get(term),
                            [
                                atom.variable
                                for atom in fixed
                                if atom.indices == (term,) and term in action.parameters
                            ],
                        )
                        for k, term in staying(shift).items()
                    }
