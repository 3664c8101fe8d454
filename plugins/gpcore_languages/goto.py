"""The paper's language: actions, pointer instructions, and jumps on the flags."""

from itertools import product

import numpy as np

import gpcore
from gpcore import (
    Case,
    Cmp,
    Dec,
    EndFor,
    Find,
    For,
    Goto,
    If,
    Inc,
    InputError,
    Repeat,
    Set,
    Test,
    Unless,
)
from gpcore.toolkit import Array, Space
from gpcore_languages import pruning
from gpcore_languages.ram import ram_instructions
from gpcore_languages.tables import TableLanguage


def check_sketch(space: Space, language: str) -> None:
    """Refuse one with which jumps cannot be mixed."""
    if space.root.has_statements:
        raise InputError("the sketch is in the language of statements", space.root.path)
    blocks = For | EndFor | Repeat | Find | If | Case | Unless
    if any(isinstance(line, blocks) for line in space.root.instructions):
        cause = f"the sketch has blocks, which the {language} language lacks"
        raise InputError(cause, space.root.path)


@gpcore.component("goto")
class GotoLanguage(TableLanguage):
    """Actions, pointer instructions and conditional jumps, as in the paper.

    `tests` adds `test`. `prune` turns on the sound rules. Two options lose programs: `repeats`
    allows an instruction only so often, and `strict` allows no jump to a jump.
    """

    def __init__(
        self,
        space: Space,
        *,
        tests: bool = False,
        prune: bool = False,
        strict: bool = False,
        repeats: int = 0,
    ) -> None:
        check_sketch(space, "goto")
        forms = product(range(space.lines), (False, True), (False, True))
        super().__init__(
            space, [*ram_instructions(space, tests), *(Goto(*f) for f in forms)], "goto"
        )
        self._gotos = self.kind(Goto)
        self._add_grammar()
        if prune:
            pruning.symmetry(self)
            pruning.reachability(self)
            if not space.is_sketch:  # The other rules need lines to be free to go.
                pruning.dead_moves(self)
        if strict:
            self._make_strict()
        if repeats > 0:
            self.limit_repeats(repeats)

    def _add_grammar(self) -> None:
        for line in range(self.space.lines):
            self.fits[line, (self.targets == line) | (self.targets == line + 1)] = False
        self.fits[self.space.lines - 2, self.kind(Inc, Dec, Set, Cmp, Test)] = False
        leaves_flags = self.where(lambda item: not self.sets_flags(item))
        self.follows[np.ix_(leaves_flags, self._gotos)] = False
        self.tie_tests_to(self._gotos)

    def _make_strict(self) -> None:
        """With no jump to a jump, the line before a jump alone decides its flags."""
        self.restrictions.append("jumps to a jump, and moves that are undone at once")
        self.rules.append(self._no_chains)
        pruning.fixed_tests(self)

        def jumps(*forms: tuple[bool, bool]) -> Array:
            return self.where(
                lambda item: isinstance(item, Goto) and (item.zero, item.carry) in forms
            )

        always, if_not_zero, if_not_negative = (True, True), (True, False), (False, False)
        self.follows[np.ix_(self.kind(Cmp, Test), jumps(always))] = False
        self.follows[np.ix_(self.kind(Inc, Dec, Set), jumps(if_not_negative))] = False
        self.follows[0, self._gotos] = False
        for item, number in self.numbers.items():
            match item:
                case Inc(pointer) if self.space.root.rule == "fail":
                    self.follows[number, jumps(if_not_zero, (False, True))] = False
                    self.follows[number, self.numbers[Dec(pointer)]] = False
                case Set(pointer, source) if Set(source, pointer) in self.numbers:
                    self.follows[number, self.numbers[Set(source, pointer)]] = False
                case Test(operand) if (
                    getattr(operand, "variable", None) in self.space.problem.predicates
                ):
                    self.follows[number, jumps(if_not_negative)] = False

    def _no_chains(self, mask: Array, programs: Array, lines: Array) -> None:
        jumps = np.flatnonzero(self._gotos)
        columns = slice(jumps[0], jumps[-1] + 1)
        is_target = (self.targets.take(programs) == lines[:, None]).any(axis=1)
        barred = self._gotos.take(programs) | is_target[:, None]
        mask[:, columns] &= ~barred.take(self.targets[columns], axis=1)
