"""Random programs of cases and routes, for any domain."""

import gpcore
from gpcore.toolkit import Read, true_atoms


class Writer:
    """Half of its cases are shaped as learned ones are, so that many apply."""

    def __init__(self, dice, domain):
        self.dice, self.domain, self.lines = dice, domain, []
        self.pointers = {f"{type}-{k}": type for type in domain.types for k in range(3)}
        self.pointers = {n: t for n, t in self.pointers.items() if t != "object"}

    def term(self, type, constants=True):
        names = [name for name, own in self.pointers.items() if own == type] * 4
        names += [
            name
            for name, own in self.pointers.items()
            if self.domain.is_a(own, type) and own != "ghost"
        ]
        return self.dice.choice(names + self.domain.constants_of(type) * 3 * constants)

    def atom(self, unmet=0.0):
        name = self.dice.choice([*self.domain.variables, *self.domain.fluents * 2])
        is_unmet = self.dice.random() < unmet
        is_goal = is_unmet or self.dice.random() < unmet / 3
        return Read(name, tuple(map(self.term, self.domain.variables[name])), is_goal, is_unmet)

    def free(self, terms, locked):
        return [one for one in dict.fromkeys(terms) if one in self.pointers and one not in locked]

    def guard(self, locked):
        atom = self.atom(unmet=0.4)
        own = tuple(self.free(atom.indices, locked)[: self.dice.choice([0, 0, 1, 2])])
        if self.dice.random() < 0.3:
            return gpcore.Unless(own, (atom, self.atom())[: self.dice.randint(1, 2)])
        return gpcore.Find(own, atom, self.dice.random() < 0.3)

    def step(self, routes):
        """An action, perhaps after routes to what it needs."""
        action = self.dice.choice(self.domain.actions)
        given = {name: self.term(type) for name, type in action.parameters.items()}
        if self.dice.random() < 0.5:  # Each parameter has a pointer of its own.
            pairs = enumerate(action.parameters.items())
            given = {name: f"{type}-{k}" for k, (name, type) in pairs}
        for atom in true_atoms(action.preconditions) if routes else ():
            types = self.domain.variables[atom.variable]
            if atom.variable == "at":
                pairs = zip(atom.indices, types, strict=True)
                terms = (given.get(i) or self.domain.constants_of(type)[i] for i, type in pairs)
                yield gpcore.Route(Read(atom.variable, tuple(terms)))
        arguments = ("_" if self.dice.random() < 0.25 else term for term in given.values())
        yield gpcore.Call(action.name, tuple(arguments))

    def statements(self, locked):
        kind = self.dice.randrange(8)
        if kind == 0:
            return [gpcore.Route(self.atom())]
        if kind == 1 and "at" in self.domain.variables:
            return [gpcore.Route(Read("at", tuple(map(self.term, self.domain.variables["at"]))))]
        return [self.guard(locked)] if kind == 2 else list(self.step(routes=kind > 3))

    def case(self, locked, is_nearest):
        body = [line for _ in range(self.dice.randint(1, 3)) for line in self.statements(locked)]
        atoms = [
            atom
            for line in body
            for atom in getattr(line, "atoms", [getattr(line, "atom", None)])
            if atom
        ]
        terms = [term for line in body for term in getattr(line, "arguments", ())]
        moved = [name for line in body if isinstance(line, gpcore.Find) for name in line.pointers]
        own = self.free([*terms, *(i for atom in atoms for i in atom.indices)], [*locked, *moved])
        own = self.dice.sample(own, min(len(own), self.dice.choice([1, 3, 3, 4])))
        start = len(self.lines)
        self.lines += [gpcore.Case(tuple(own), is_nearest), *body, gpcore.EndCase(start)]

    def program(self):
        for _ in range(self.dice.randint(1, 2)):
            start, goal = len(self.lines), self.atom(unmet=0.8)
            loops = [gpcore.For(tuple(self.free(goal.indices, ())), goal), gpcore.Repeat(), None]
            opener, is_nearest = self.dice.choice(loops), self.dice.random() < 0.5
            locked = getattr(opener, "pointers", ())
            self.lines += [opener] * bool(opener)
            for _ in range(self.dice.randint(1, 3)):
                if self.dice.random() < 0.8:
                    self.case(locked, is_nearest)
                else:
                    self.lines += self.statements(locked)
            self.lines += [gpcore.EndFor(start)] * bool(opener)
        return gpcore.Program([*self.lines, gpcore.End()], self.pointers, "skip")


def random_program(dice, domain):
    return Writer(dice, domain).program()
