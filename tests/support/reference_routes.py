"""Routes for the plain interpreter, written from the definitions."""

import heapq
import itertools

from definitions import atoms_set_to, cells_in
from gpcore.toolkit import Read


class Routing:
    """The part of `Reference` that searches for routes."""

    def route(self, atom, bindings):
        target = self.cell(atom, bindings)
        if self.state.get(target):
            return True
        if not self.moves.endings(atom.variable):
            return False
        # The trials of a case ask for the same route again and again.
        key = (
            target,
            frozenset(self.state.items()),
            *(bindings.get(p) for p in self.domain.pointers),
        )
        if key not in self.routes:
            self.routes[key] = self.cheapest(
                target, bindings, lambda n: n.last_moves(target, bindings)
            )
        return self.take(self.routes[key])

    def route_with_reserve(self, line, bindings):
        target, cell = self.cell(line.atom, bindings), self.cell(line.reserve, bindings)
        sources = self.moves.sources(target[0], line.reserve)

        def arrival(floor):
            def stay(node):
                if node.state.get(target) and node.state.get(cell, 0) > floor:
                    yield node, 0

            return (0, self) if list(stay(self)) else self.cheapest(target, bindings, stay)

        def refill(node):
            return [one[:2] for one in node.other_moves(target, bindings, sources)]

        found = first = arrival(float("-inf"))
        while found:
            spent, level = found[1].copy(), found[1].state.get(cell, 0)
            spent.state[cell] = level - line.margin
            if level >= line.margin and spent.cheapest(target, bindings, refill):
                break
            found = arrival(level)
        found = found or first
        return found == (0, self) or self.take(found)

    def cheapest(self, target, bindings, last_moves):
        """The cheapest state first. Each is a copy of the execution, with the route as its plan."""
        ages, seen, best = itertools.count(), {}, None
        start = self.copy()
        start.plan, waiting = [], [(0, next(ages), None, start)]

        def improves(key, score):
            lowest, renewals = seen.get(key, (score + 1, -1))
            if score < lowest and renewals < 256:
                seen[key] = score, renewals + 1
            return score < lowest and renewals < 256

        def finish(spent, node):
            nonlocal best
            for after, cost in last_moves(node):
                if not best or spent + cost < best[0]:
                    best = spent + cost, after

        finish(0, start)
        while waiting and not (best and waiting[0][0] >= best[0]):
            spent, _, before, node = heapq.heappop(waiting)
            for after, cost, place, atoms, numbers in node.other_moves(target, bindings):
                place = place or before
                news = [improves((place, cell, 1), spent + cost) for cell in atoms]
                news += [
                    improves((place, cell, way), way * after.state[cell])
                    for cell in numbers
                    for way in ((-1,) if self.is_stock(cell[0], target) else (1, -1))
                ]
                if any(news):
                    heapq.heappush(waiting, (spent + cost, next(ages), place, after))
                    finish(spent + cost, after)
        return best

    def is_stock(self, variable, target):
        """Whether the route's actions read it only to see that there is enough, or to refill it."""
        for action in self.moves.on_the_way(target[0]):
            effects = action.effects
            others = [action.price, *(one for e in effects for one in (e.right, *e.conditions))]
            cells = cells_in(*others) + [e.left for e in effects if e.operator == "*="]
            filled = effects[0].left if [e.operator for e in effects] == ["="] else None
            for test in action.preconditions:
                sides = [test.left, test.right][:: -1 if test.operator in ("<", "<=") else 1]
                is_least = test.operator[0] in "<>" and isinstance(sides[0], Read)
                cells += [cell for cell in cells_in(*sides[is_least:]) if cell != filled]
            if any(cell.variable == variable for cell in cells):
                return False
        return True

    def take(self, best):
        if best:
            self.way += max(1, best[0])
            self.length += len(best[1].plan)
            self.state, self.plan = dict(best[1].state), self.plan + best[1].plan
        return bool(best)

    def last_moves(self, target, bindings):
        """Each way to make a cell true by one move: the execution after it, and its cost."""
        for action, atom, _ in self.moves.endings(target[0]):
            given = dict(zip(atom.indices, self.objects_in(target), strict=True))
            for after, scope, cost in self.uses(action, given, bindings):
                if self.cell(atom, scope) == target:
                    yield after, cost

    def other_moves(self, target, bindings, only=None):
        """The same for each step on the way, with the mover's new place and the cells it sets."""
        position, mover = self.moves.mover_of(target[0], self.objects_in(target))
        matters = self.moves.what_matters(target[0])
        for action in only or self.moves.on_the_way(target[0]):
            shifted = [new for _, new, _ in self.moves.shifts(action) if new.variable == position]
            needed = [one for one in cells_in(*action.preconditions) if one.variable == position]
            for atom in shifted or needed[:1] or [None]:
                given = {atom.indices[k]: one for k, one in mover.items()} if atom else {}
                for after, scope, cost in self.uses(action, given, bindings):
                    atoms, numbers = [], []
                    for effect in (e for e in action.effects if e.left.variable in matters):
                        cells = [
                            self.cell(effect.left, own) for own in self.witnesses(effect, scope)
                        ]
                        if atoms_set_to(1, [effect]):
                            atoms += cells
                        elif not atoms_set_to(0, [effect]):
                            numbers += cells
                    has_moved = shifted and position in matters
                    yield after, cost, has_moved and self.cell(atom, scope), atoms, numbers

    def uses(self, action, given, bindings):
        """Each way to apply an action: the execution after it, its bindings and its cost."""
        given = {name: one for name, one in given.items() if name in action.parameters}
        if all(one in self.instance.objects[action.parameters[p]] for p, one in given.items()):
            for scope in self.applicable(action, given, bindings):
                after = self.copy()
                after.write(action, scope)
                has_cost = self.instance.counts_costs and action.cost is not None
                yield after, scope, max(0, self.value(action.cost if has_cost else 1, scope))
