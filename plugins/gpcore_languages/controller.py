"""The language of controllers: actions, and jumps on what the domain lets a program observe."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from gpcore import Call, Dec, Goto, GotoIf, Inc
from gpcore.errors import counted
from gpcore.programs.instructions import operand_text
from gpcore.toolkit import OPEN, Instruction, Read, Space
from gpcore_ground import telling_atoms
from gpcore_languages import pruning
from gpcore_languages.goto import check_sketch
from gpcore_languages.ram import pointers
from gpcore_languages.tables import TableLanguage

_MOST_NAMED = 4  # Of the tests that are left out.


class Controller(TableLanguage):
    """Actions, and jumps on an atom or a derived predicate. Arguments are constants or pointers.

    With `sample`, it leaves out the tests that random walks in the instances cannot tell apart.
    """

    def __init__(self, space: Space, *, sample: bool = True) -> None:
        check_sketch(space, "controller")
        every = tests(space)
        kept = _telling(space, every) if sample else every
        super().__init__(space, instructions(space, kept), "controller")
        self.restrictions.append("tests of numbers and flags, 'set', and one test twice in a row")
        if len(kept) < len(every):
            self.restrictions.append(_name_left_out([one for one in every if one not in kept]))
        for line in range(space.lines):
            self.fits[line, (self.targets == line) | (self.targets == line + 1)] = False
        tested = np.array([str(getattr(item, "atom", "")) for item in self.instructions])
        self.follows[(tested[:, None] == tested) & (tested != "")] = False
        pruning.reachability(self)


def instructions(space: Space, tested: Sequence[Read]) -> Iterator[Instruction]:
    yield from _moves(space)
    yield from (GotoIf(*jump) for jump in product(range(space.lines), tested, (False, True)))
    yield from (Goto(target, True, True) for target in range(space.lines))  # It always jumps.


def tests(space: Space) -> list[Read]:
    """The derived ones come first: of two that agree, those say better what is meant."""
    return list(atoms(space, [*space.problem.domain.observations, *space.problem.predicates]))


def atoms(space: Space, predicates: Iterable[str]) -> Iterator[Read]:
    for name in predicates:
        choices = [_terms(space, type) for type in space.problem.domain.readable[name]]
        yield from (Read(name, own) for own in _tuples(space, choices))


def _moves(space: Space) -> Iterator[Instruction]:
    for action in space.problem.domain.actions:
        choices = [_terms(space, type) or [OPEN] for type in action.parameters.values()]
        tuples = [tuple(action.parameters)] if action.fixed else _tuples(space, choices)
        yield from (Call(action.name, own) for own in tuples)
    yield from (kind(name) for name in pointers(space, "free", "counter") for kind in (Inc, Dec))


def _terms(space: Space, type: str) -> list[str]:
    domain = space.problem.domain
    own = (name for name in pointers(space, "free") if domain.is_a(space.pointers[name], type))
    return [*domain.constants_of(type), *own]


def _tuples(space: Space, choices: Sequence[Sequence[str]]) -> Iterator[tuple[str, ...]]:
    space.check_size(math.prod(map(len, choices)))
    return product(*choices)


def _telling(space: Space, every: Sequence[Read]) -> list[Read]:
    """Searches of several lengths share the result."""
    problem = space.problem
    key = "telling", problem.domain.key, *space.pointers.items(), *map(id, problem.instances)
    return problem.instances[0].remember(
        key, lambda: telling_atoms(space, list(_moves(space)), every)
    )


def _name_left_out(gone: Sequence[Read]) -> str:
    names = [*map(operand_text, gone[:_MOST_NAMED]), *["..."] * (len(gone) > _MOST_NAMED)]
    return (
        f"{counted(len(gone), 'test')} that random walks in the instances could not tell from a "
        f"constant or from another test ({', '.join(names)})"
    )
