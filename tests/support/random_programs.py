"""Random programs of cases, routes and ways, for any domain."""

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


class WayWriter(Writer):
    """Most of its ways are an action for one of its effects, after needs for its preconditions."""

    def program(self):
        is_repeated = self.dice.random() < 0.25
        self.lines += [gpcore.Repeat()] * is_repeated
        for name in self.dice.sample(self.domain.fluents, len(self.domain.fluents)):
            start, types = len(self.lines), self.domain.variables[name]
            atom = Read(name, tuple(f"{type}-{k}" for k, type in enumerate(types)))
            goal = Read(name, atom.indices, goal=self.dice.random() < 0.7)
            self.lines += [gpcore.For(atom.indices, goal)]
            self.lines += [gpcore.Need((), atom, negated=not goal.goal), gpcore.EndFor(start)]
            self.lines += self.statements(()) if self.dice.random() < 0.1 else []
        self.lines += [gpcore.EndFor(0)] * is_repeated
        effects = [(action, e) for action in self.domain.actions for e in action.sure_effects]
        effects = [(a, e) for a, e in effects if e.operator == "=" and e.right in (0, 1)]
        for action, effect in self.dice.sample(effects, min(8, len(effects))):
            self.way(action, effect)
        return gpcore.Program([*self.lines, gpcore.End()], self.pointers, "skip")

    def way(self, action, effect):
        given = {name: f"{type}-{k}" for k, (name, type) in enumerate(action.parameters.items())}

        def named(atom):
            pairs = zip(atom.indices, self.domain.variables[atom.variable], strict=True)
            terms = (given.get(i) or self.domain.constants_of(type)[i] for i, type in pairs)
            return Read(atom.variable, tuple(terms))

        head = named(effect.left)
        self.lines.append(gpcore.To(head, negated=effect.right == 0))
        bound = set(head.indices)
        literals = [
            (named(one.left), one.operator == "==")
            for one in action.preconditions
            if isinstance(one.left, Read) and one.operator in ("==", "!=") and one.right == 0
        ]
        literals += [(self.atom(), self.dice.random() < 0.4)] * (self.dice.random() < 0.3)
        literals += literals[:1] * (self.dice.random() < 0.2)
        for atom, negated in self.dice.sample(literals, len(literals)):
            own, chance = tuple(self.free(atom.indices, bound)), self.dice.random()
            is_fluent = atom.variable in self.domain.fluents
            if is_fluent and own and chance < 0.15:
                self.loop(own, atom, negated, bound)
            elif chance < 0.9:
                kind = gpcore.Need if is_fluent and chance < 0.75 else gpcore.Find
                self.lines.append(kind(own, atom, negated))
                bound |= set(own)
        if effect.right and self.dice.random() < 0.25:
            self.lines.append(gpcore.Route(head))
        else:
            terms = (term if term in bound else "_" for term in given.values())
            self.lines.append(gpcore.Call(action.name, tuple(terms)))

    def loop(self, own, atom, negated, bound):
        start, guard = len(self.lines), self.atom()
        if len(own) == 1:
            self.lines.append(gpcore.For(own))
        else:
            self.lines.append(gpcore.For(own, Read(atom.variable, atom.indices, goal=not negated)))
        self.lines.append(gpcore.Unless(tuple(self.free(guard.indices, {*bound, *own})), (guard,)))
        self.lines += [gpcore.Need((), atom, negated), gpcore.EndFor(start)]


def random_ways(dice, domain):
    return WayWriter(dice, domain).program()
