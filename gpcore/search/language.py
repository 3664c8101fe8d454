"""A plugin's language as the search uses it, with its answers checked."""

import numpy as np

from gpcore.errors import InputError
from gpcore.extending.components import Component
from gpcore.model.instance import Array
from gpcore.programs.fitting import check_instruction
from gpcore.programs.instructions import End, Instruction
from gpcore.search.batch import Batch
from gpcore.search.children import IN_ORDER
from gpcore.search.space import Space


class Language:
    """`restrictions` says in words which programs it leaves out."""

    def __init__(self, component: Component, space: Space) -> None:
        self._component, self._language = component, component(space)
        with component.blamed():
            self.instructions: tuple[Instruction | None, ...] = tuple(self._language.instructions)
            self.restrictions: tuple[str, ...] = tuple(getattr(self._language, "restrictions", ()))
        self.merges = getattr(self._language, "signatures", None) is not None
        self.in_order = bool(getattr(self._language, "in_order", False))
        known = all(isinstance(item, Instruction) for item in self.instructions[1:])
        numbered = self.instructions[:2] == (None, End())
        if not (known and numbered and set(space.root.instructions) <= set(self.instructions)):
            raise component.fault("must get its instructions from space.vocabulary(...)")
        for item in self.instructions:
            try:
                check_instruction(item, space.problem.domain, space.pointers)
                if not 0 <= getattr(item, "target", getattr(item, "start", 0)) < space.lines:
                    raise InputError("there is no such line")
            except InputError as error:
                raise component.fault(f"has the bad instruction {item}: {error}") from error

    def allowed(self, programs: Array, lines: Array) -> Array:
        programs.flags.writeable = lines.flags.writeable = False
        with self._component.blamed():
            mask = np.asarray(self._language.allowed(programs, lines))
        wanted = (len(programs), len(self.instructions))
        if mask.shape != wanted:
            raise self._component.fault(f"returned shape {mask.shape}, not {wanted}")
        mask = mask.view(np.uint8) if mask.dtype == bool else mask
        mask = np.require(mask, np.uint8, ["C", "W"])
        only_to_run = lines == programs.shape[1] - 1
        if only_to_run.any():
            mask = np.where(only_to_run[:, None], np.arange(wanted[1]) == 1, mask)
        return (mask != 0) * np.uint8(IN_ORDER) if self.in_order else mask

    def signatures(self, batch: Batch) -> tuple[Array, Array]:
        """The rows of the programs that have a signature, and those signatures."""
        with self._component.blamed():
            given = self._language.signatures(batch)
            signatures = np.asarray(given, np.int64)
        if signatures.shape != (len(batch),):
            raise self._component.fault(f"returned shape {signatures.shape}, not {(len(batch),)}")
        rows = np.flatnonzero(~np.broadcast_to(getattr(given, "mask", False), len(batch)))
        return rows, signatures[rows]
