"""Costs that look only at a program's text."""

import numpy as np

from gpcore import Batch, Else, End, EndFor, EndIf, For, Goto, GotoIf, If, Repeat, While, component
from gpcore.programs.instructions import Comparison
from gpcore.toolkit import Array, Later


def count(lines: Array) -> Array:
    """How many lines of each program are marked. On short rows this beats `sum`."""
    return np.asarray(np.einsum("pl->p", lines.view(np.uint8)), np.int64)


@component(aliases=["f1"])
def gotos(batch: Batch) -> Array:
    """The number of goto instructions."""
    return count(batch.holds(Goto, GotoIf))


@component(aliases=["f2"])
def undefined_lines(batch: Batch) -> Array:
    """The number of undefined lines."""
    return count(batch.programs == 0)


@component(aliases=["f3"])
def repeated_actions(batch: Batch) -> Array:
    """The number of lines that repeat an earlier action or pointer instruction."""
    control = batch.holds(
        Goto, GotoIf, If, For, Repeat, EndFor, End, Comparison, Else, EndIf, Later
    )
    ordered = np.sort(np.where(control, 0, batch.programs), axis=1)
    return count((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != 0))


def length(batch: Batch) -> Array:
    """The number of programmed lines."""
    return count(batch.programs != 0)


def loops(batch: Batch) -> Array:
    """Minus the number of loops, which prefers programs that have more."""
    return -count(batch.holds(For, Repeat, While))
