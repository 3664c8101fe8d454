"""A language without a grammar, for programs that have only a few undefined lines."""

from collections.abc import Iterator
from itertools import product
from typing import Literal

import numpy as np

from gpcore import Cmp, EndFor, For, Goto, If
from gpcore.toolkit import Array, Instruction, Space
from gpcore_languages import controller
from gpcore_languages.ram import pointers, ram_instructions
from gpcore_languages.relational_vocabulary import vocabulary


class Unrestricted:
    """Every instruction of another language, on every line. It suits a sketch with few gaps."""

    def __init__(
        self,
        space: Space,
        *,
        like: Literal["goto", "controller", "structured", "relational"] = "goto",
    ) -> None:
        self.instructions = space.vocabulary(_instructions(space, like))

    def allowed(self, programs: Array, lines: Array) -> Array:
        return np.ones((len(programs), len(self.instructions)), bool)


def _instructions(space: Space, like: str) -> Iterator[Instruction]:
    if like == "relational":
        yield from vocabulary(space, guards=True, reverse=True)
        return
    if like == "controller":
        yield from controller.instructions(space, controller.tests(space))
        return
    yield from (plain := list(ram_instructions(space, tests=True)))
    yield from (Cmp(one.right, one.left) for one in plain if isinstance(one, Cmp))
    jumps = product(range(space.lines), (False, True), (False, True))
    yield from ((Goto if like == "goto" else If)(*jump) for jump in jumps)
    if like == "structured":
        yield from (
            For((name,), None, way) for name in pointers(space, "free") for way in (False, True)
        )
        yield from map(EndFor, range(space.lines - 2))
