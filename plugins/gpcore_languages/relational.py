"""The relational language: pointers are variables, which loops and `find` bind through atoms."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from gpcore import Batch, Call, Case, EndFor, Find, For, Goto, GotoIf, If, InputError, Repeat
from gpcore.toolkit import Array, Instruction, Space, moved, names, operands
from gpcore_languages import relational_rules as rules
from gpcore_languages.hashing import digest, digest_of_truths
from gpcore_languages.relational_vocabulary import earlier, variables, vocabulary

_WORK_PER_PROGRAM = 2000  # For its signature, its relaxed plans and its place in the open list.
_MAX_POINTERS = 62


class Relational:
    """Loops over atoms of the state or the goal, `find`, and actions with open arguments.

    Programs are written from the top down. `depth` bounds the nesting of loops, and `repeats` how
    often an action may appear in an outermost loop. `outside` lets each action stand outside the
    loops once. `guards` allows `when`, and a `find` that fails in a loop's first pass. `reverse`
    allows loops from the last object to the first.
    """

    def __init__(
        self,
        space: Space,
        *,
        depth: int = 2,
        repeats: int = 2,
        outside: bool = False,
        guards: bool = False,
        reverse: bool = False,
    ) -> None:
        if space.root.rule != "skip":
            raise InputError(
                "the relational language needs the rule 'skip' for inapplicable actions"
            )
        given = space.root.instructions
        if space.root.has_statements or any(
            isinstance(line, Goto | GotoIf | If | Case) for line in given
        ):
            raise InputError("the sketch is not in the relational language", space.root.path)
        if len(space.pointers) > _MAX_POINTERS:
            raise InputError(f"the relational language takes at most {_MAX_POINTERS} pointers")
        self._space = space
        self.instructions = items = space.vocabulary(vocabulary(space, guards, reverse))
        self.restrictions = [
            "actions that do nothing in a loop's first pass",
            *["actions outside loops"] * (not outside),
            "programs that leave the same states as a shorter one",
            f"more than {depth} nested loops",
            f"an action more than {repeats} times in a loop",
            *["loops in reverse"] * (not reverse),
            *["guards"] * (not guards),
        ]
        closers = np.zeros(space.lines, np.int64)
        for number, item in enumerate(items):
            if isinstance(item, EndFor):
                closers[item.start] = number
        self._rules = rules.Rules(_table(space, items), closers, depth, repeats, outside, guards)

    def allowed(self, programs: Array, lines: Array) -> Array:
        masks = np.empty((len(programs), len(self.instructions)), np.uint8)
        rules.allow(
            self._rules, self._context(), np.array(programs), np.array(lines, np.int8), masks
        )
        return masks

    def signatures(self, batch: Batch) -> Array:
        """Programs are as good as equal if they halt in the same states, loops and bindings."""
        shapes = np.empty(len(batch), np.int64)
        programs, lines = batch.programs.copy(), batch.lines.copy()
        is_there = np.ascontiguousarray(batch.halting_lines == lines[:, None])
        pointers = batch.pointers.copy()
        rules.sign(self._rules, self._context(), programs, lines, pointers, is_there, shapes)
        batch.charge(_WORK_PER_PROGRAM * len(batch))
        has_numbers = not set(batch.problem.domain.fluents) <= set(batch.problem.predicates)
        return np.asarray(shapes + (digest(batch, []) if has_numbers else digest_of_truths(batch)))

    def _context(self) -> rules.Context:
        """Each call has its own, as `allowed` may run on several threads."""
        return rules.Context.new(self._space.lines, len(self._space.problem.domain.actions))


def _table(space: Space, items: Sequence[Instruction | None]) -> Array:
    """For each instruction: the pointers that it binds, uses and needs, its atom and its action."""
    bindable, actions = variables(space), [one.name for one in space.problem.domain.actions]
    bits = {name: 1 << k for k, name in enumerate(space.pointers) if name in bindable}
    atoms: dict[tuple[str, bool], int] = {}

    def mask(pointers: Sequence[str]) -> int:
        return sum(bits.get(pointer, 0) for pointer in pointers)

    before, rows = cache(lambda bound: mask(earlier(space, bound))), []
    for item in items:
        binds, atom = mask(moved(item)), getattr(item, "atom", None)
        uses = mask(names(*operands(item))) & ~binds
        bit = 1 << atoms.setdefault((atom.variable, atom.goal), len(atoms)) % 62 if atom else 0
        action = actions.index(item.action) if isinstance(item, Call) else len(actions)
        rows.append((_kind(item), binds, uses, uses | before(moved(item)), bit, action))
    return np.array(rows, rules.INSTRUCTION)


def _kind(item: Instruction | None) -> int:
    if isinstance(item, For | Repeat):
        return rules.OVER_TYPE if isinstance(item, For) and not item.atom else rules.OPENER
    return {Call: rules.CALL, Find: rules.FIND, EndFor: rules.CLOSER}.get(type(item), rules.OTHER)
