"""The language that fills the undefined lines of a sketch that has cases and routes."""

from collections.abc import Iterator, Sequence

import numpy as np

from gpcore import Call, Find, For, InputError, Repeat, Route
from gpcore.toolkit import OPEN, Array, Instruction, Read, Space, moved, names
from gpcore_languages.relational_vocabulary import argument_tuples
from gpcore_lookahead import legs


class Filling:
    """For a sketch with cases: actions and routes over the pointers that its blocks bind.

    Where an `endfor` names an undefined line, it opens a loop over unmet goals there.
    """

    def __init__(self, space: Space) -> None:
        if not space.is_sketch:
            raise InputError("the language filling needs a --sketch")
        for line, item in enumerate(space.root.instructions):
            if isinstance(item, For | Repeat) and line not in space.root.block_ends():
                with space.root.at(line):
                    raise InputError("in a sketch with cases or routes, a loop needs its 'endfor'")
        self._space, self._sketch = space, space.root
        holes = [line for line, item in enumerate(space.root.instructions) if item is None]
        own = {line: list(self._choices(line)) for line in holes}
        self.instructions = space.vocabulary(item for items in own.values() for item in items)
        numbers = {item: k for k, item in enumerate(self.instructions)}
        self._fits = np.zeros((space.lines, len(numbers)), bool)
        for line, items in own.items():
            self._fits[line, [numbers[item] for item in items]] = True
        self.restrictions = ["new cases, guards, and loops over anything but unmet goals"]

    def allowed(self, programs: Array, lines: Array) -> Array:
        return self._fits.take(lines, axis=0)

    def _choices(self, line: int) -> Iterator[Instruction]:
        """The more specific come first."""
        sketch, domain = self._sketch, self._space.problem.domain
        if line in sketch.block_ends():  # An `endfor` waits for a loop to open here.
            yield Repeat()
            yield from self._loops(self._bound_at(line))
            return
        terms = [*self._bound_at(line), *domain.constants]
        for name in domain.fluents:
            atoms = (
                Read(name, own)
                for own in argument_tuples(self._space, domain.variables[name], terms)
            )
            yield from (Route(atom) for atom in atoms if legs(atom, domain))
        for action in domain.actions:
            choices = argument_tuples(self._space, list(action.parameters.values()), [*terms, OPEN])
            yield from (
                Call(action.name, own) for own in sorted(choices, key=lambda c: c.count(OPEN))
            )

    def _bound_at(self, line: int) -> list[str]:
        """The pointers that the blocks around a line have bound, or that an undefined line may."""
        sketch, ends = self._sketch, self._sketch.block_ends()
        lines = sketch.instructions
        if any(lines[start] is None and start < line < end for start, end in ends.items()):
            return self._used()
        binders = [lines[start] for start in sketch.blocks_around(line)]
        binders += [item for item in lines[:line] if isinstance(item, Find)]
        return list(dict.fromkeys(name for item in binders for name in moved(item)))

    def _loops(self, bound: Sequence[str]) -> Iterator[For]:
        problem, used = self._space.problem, self._used()
        for name, types in problem.domain.variables.items():
            if any(name in one.goal for one in problem.instances):
                for own in argument_tuples(self._space, types, used):
                    atom = Read(name, own, goal=True, unmet=True)
                    yield For(tuple(n for n in names(atom) if n not in bound), atom)

    def _used(self) -> list[str]:
        return [name for name in self._sketch.names() if name in self._space.pointers]
