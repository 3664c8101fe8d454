"""What the goto and structured languages share: rules as tables over their instructions."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from gpcore import Call, Cmp, End, EndFor, For, Goto, GotoIf, If, InputError, Test
from gpcore.toolkit import Array, Instruction, Space, moved

Rule = Callable[[Array, Array, Array], None]  # Clears entries of a mask, given programs and lines.
_MAX_INSTRUCTIONS = 4000  # `follows` has an entry for each pair of them.


class TableLanguage:
    """An instruction may stand on a line if it `fits` there and `follows` the line before.

    The `rules` then take more away.
    """

    def __init__(self, space: Space, own: Iterable[Instruction], name: str) -> None:
        listed = space.vocabulary(own)
        if len(listed) > _MAX_INSTRUCTIONS:
            raise InputError(
                f"the {name} language has {len(listed):,} instructions here, over its limit of "
                f"{_MAX_INSTRUCTIONS:,}: use fewer --pointers"
            )
        self.space, self.instructions = space, listed
        self.numbers = {instruction: k for k, instruction in enumerate(listed)}
        self.targets = np.array([getattr(item, "target", -1) for item in listed], np.int8)
        self.fits = np.ones((space.lines, len(listed)), bool)
        self.follows = np.ones((len(listed), len(listed)), bool)
        self.rules: list[Rule] = []
        self.restrictions: list[str] = []

    def where(self, test: Callable[[Instruction], object]) -> Array:
        return np.array([item is not None and bool(test(item)) for item in self.instructions])

    def kind(self, *classes: type) -> Array:
        return self.where(lambda item: isinstance(item, classes))

    def moving(self, pointer: str) -> Array:
        return self.where(lambda item: pointer in moved(item))

    def tie_tests_to(self, jumps: Array) -> None:
        """After a comparison comes a jump."""
        self.follows[np.ix_(self.kind(Cmp, Test), ~jumps & self.where(bool))] = False

    def limit_repeats(self, most: int) -> None:
        """Action novelty (Lei, Lipovetzky and Ehinger, 2023). Control flow is exempt."""
        exempt = self.kind(Goto, GotoIf, If, For, EndFor, End) | ~self.where(bool)
        counted = np.where(exempt, 0, np.arange(len(exempt))).astype(np.uint16)

        def rule(mask: Array, programs: Array, lines: Array) -> None:
            ordered = (
                np.sort(counted.take(programs), axis=1) if most > 1 else counted.take(programs)
            )
            last, first = ordered[:, most - 1 :], ordered[:, : max(0, ordered.shape[1] - most + 1)]
            mask[np.arange(len(mask))[:, None], np.where(first == last, last, 0)] = False

        self.rules.append(rule)
        often = {1: "once", 2: "twice"}.get(most, f"{most} times")
        self.restrictions.append(f"programs with an instruction more than {often}")

    @cached_property
    def _precedes(self) -> Array:
        return np.ascontiguousarray(self.follows.T)

    def allowed(self, programs: Array, lines: Array) -> Array:
        rows = np.arange(len(programs))
        after = programs[rows, np.minimum(lines + 1, self.space.lines - 1)]
        mask: Array = self.fits.take(lines, axis=0)
        mask &= self.follows.take(programs[rows, lines - 1], axis=0)  # Line 0 follows `end`.
        mask &= self._precedes.take(after, axis=0)
        for rule in self.rules:
            rule(mask, programs, lines)
        return mask

    def sets_flags(self, item: Instruction) -> bool:
        if isinstance(item, Call):
            return self.space.problem.domain.action(item.action, item.arguments).sets_flags
        return not isinstance(item, Goto | GotoIf | If | For | EndFor | End)
