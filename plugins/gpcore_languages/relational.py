"""The relational language: pointers are variables, which loops and `find` bind through atoms."""

from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from typing import NamedTuple

import numpy as np

from gpcore import Batch, Call, Case, End, EndFor, Find, For, Goto, If, InputError, Repeat
from gpcore.toolkit import IF_IT_APPLIES, IF_IT_HOLDS, Array, Space, moved, names, operands
from gpcore_languages.hashing import digest
from gpcore_languages.relational_vocabulary import earlier, variables, vocabulary

_WORK_PER_PROGRAM = 2000  # Here and in `allowed`, which run in Python.
_MAX_POINTERS = 62
_MAX_LINES_WITHOUT_AN_ACTION = 3


class Loop(NamedTuple):
    """An open loop: its instruction, and the pointers and atoms of the binders in scope."""

    opener: int
    pointers: int
    atoms: int


class Context(NamedTuple):
    """A program's state at its first undefined line. Sets are bit masks."""

    loops: tuple[Loop, ...] = (Loop(0, 0, 0),)
    unused: int = 0  # bound pointers
    unused_finds: tuple[int, ...] = ()
    binders: int = 0  # lines since the last action or `endfor`
    may_be_idle: bool = False
    # The actions outside finished loops: their schema, their depth, and whether a `for` holds them.
    actions: tuple[tuple[int, int, bool], ...] = ()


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
        if any(isinstance(line, Goto | If | Case) for line in space.root.instructions):
            raise InputError("the sketch is not in the relational language", space.root.path)
        if len(space.pointers) > _MAX_POINTERS:
            raise InputError(f"the relational language takes at most {_MAX_POINTERS} pointers")
        self._depth, self._repeats, self._outside, self._guards = depth, repeats, outside, guards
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
        bindable = variables(space)
        bits = {name: 1 << k for k, name in enumerate(space.pointers) if name in bindable}

        def mask(pointers: Sequence[str]) -> int:
            return sum(bits.get(pointer, 0) for pointer in pointers)

        self._binds = np.array([mask(moved(item)) for item in items])
        self._uses = np.array([mask(names(*operands(item))) for item in items]) & ~self._binds
        before = cache(lambda bound: mask(earlier(space, bound)))
        self._needs = self._uses | np.array([before(moved(item)) for item in items])
        atoms = [getattr(item, "atom", None) for item in items]
        kinds = list(dict.fromkeys((atom.variable, atom.goal) for atom in atoms if atom))
        self._atoms = np.array(
            [1 << kinds.index((a.variable, a.goal)) % 62 if a else 0 for a in atoms]
        )
        self._calls, self._finds, self._openers, self._closers = (
            np.array([isinstance(item, kind) for item in items])
            for kind in (Call, Find, For | Repeat, EndFor)
        )
        actions = [action.name for action in space.problem.domain.actions]
        self._actions = np.array(
            [actions.index(i.action) if isinstance(i, Call) else -1 for i in items]
        )
        self._numbers = {item: k for k, item in enumerate(items)}
        self._after = lru_cache(2**16)(self._advance)
        self._context = lru_cache(2**12)(lambda prefix: reduce(self._after, prefix, Context()))
        self._fitting = lru_cache(2**12)(self._fit)

    def allowed(self, programs: Array, lines: Array) -> Array:
        rows = zip(programs.tolist(), lines.tolist(), strict=True)
        return np.array([self._allowed(program, line) for program, line in rows])

    def signatures(self, batch: Batch) -> Array:
        """Programs are as good as equal if they halt in the same states, loops and bindings."""
        shapes, scopes = [], []
        for program, line in zip(batch.programs.tolist(), batch.lines.tolist(), strict=True):
            parent, last = self._context(tuple(program[: max(line - 1, 0)])), program[line - 1]
            context = self._after(parent, last)
            loops = (int(self._binds[loop.opener] != 0) for loop in context.loops)
            scopes.append(scope := context.loops[-1].pointers)
            idle = context.may_be_idle, last * parent.may_be_idle
            shapes.append(hash((*loops, scope, context.unused, context.actions, *idle)))
        bound = np.array(scopes)[:, None, None] >> np.arange(batch.pointers.shape[2]) & 1
        parts = [batch.pointers * bound, batch.halting_lines == batch.lines[:, None]]
        batch.charge(_WORK_PER_PROGRAM * len(batch))
        return np.asarray(shapes + digest(batch, parts))

    def _allowed(self, program: list[int], line: int) -> Array:
        context = self._context(tuple(program[:line]))
        depth = len(context.loops) - 1
        spare = program[line + 1 :].count(0) + int(self._closers[program[line:]].sum()) - depth
        mask = self._fitting(context, max(-1, min(spare, 1))).copy()
        if depth and not (context.binders or context.unused_finds):
            bound = self._binds[context.loops[-1].opener]
            closer = self._numbers.get(EndFor(self._start_of_loop(program, line)), 0)
            mask[closer] = not bound or bound & ~context.unused != 0
        return mask

    def _fit(self, context: Context, spare: int) -> Array:
        """What a context allows, with `spare` lines beyond those that must close its loops."""
        depth, (opener, scope, atoms) = len(context.loops) - 1, context.loops[-1]
        fits = (self._needs & ~scope | self._binds & scope) == 0
        if not self._guards:
            fits &= self._atoms & atoms == 0
            # A binder goes on from the bound pointers, unless it starts a new piece of work.
            starts_afresh = self._openers & (
                (self._binds == 0) | (context.binders == 0 or not scope)
            )
            fits &= self._calls | (self._uses != 0) | starts_afresh
        if context.unused_finds:  # The next action must use the latest one.
            fits &= (
                (self._uses & context.unused_finds[-1] != 0)
                | self._finds
                | (self._openers & (self._binds == 0))
            )
        may_bind = context.binders < _MAX_LINES_WITHOUT_AN_ACTION
        calls = fits & self._calls & (spare >= 0 and (depth > 0 or self._outside))
        finds = fits & self._finds & (spare >= 0 and depth > 0)
        counts = Counter(schema for schema, own, _ in context.actions if (own > 0) == (depth > 0))
        for schema, count in counts.items():
            if count >= (self._repeats if depth else 1):
                calls &= self._actions != schema
        mask: Array = calls * np.uint8(IF_IT_APPLIES)
        if context.may_be_idle:
            mask[calls & (self._uses & self._binds[opener] != 0)] = 1
        if may_bind and len(context.unused_finds) < 2:
            mask[finds] = 1 if self._guards else IF_IT_HOLDS
        mask[fits & self._openers] = may_bind and depth < self._depth and spare >= 1
        mask[self._numbers[End()]] = depth == 0
        return mask

    def _start_of_loop(self, program: list[int], line: int) -> int:
        line -= 1
        while not self._openers[program[line]]:
            closer = self.instructions[program[line]]
            line = (closer.start if isinstance(closer, EndFor) else line) - 1
        return line

    def _advance(self, context: Context, number: int) -> Context:
        item, (*outer, loop) = self.instructions[number], context.loops
        uses, binds, atom = (int(table[number]) for table in (self._uses, self._binds, self._atoms))
        unused = context.unused & ~uses | binds
        finds = tuple(bit for bit in context.unused_finds if not bit & uses)
        scope = loop.pointers | binds, loop.atoms | atom
        actions, binders = context.actions, context.binders + 1
        if isinstance(item, For | Repeat):
            # The first action of a loop over a type may wait for a later object.
            idle = isinstance(item, For) and item.atom is None
            return Context(
                (*outer, loop, Loop(number, *scope)), unused, finds, binders, idle, actions
            )
        if isinstance(item, EndFor) and outer:
            kept = tuple(action for action in actions if len(outer) > 1 or not action[1])
            return Context(tuple(outer), unused & outer[-1].pointers, actions=kept)
        if isinstance(item, Find):
            finds += (binds,) if binds else ()
            return Context(
                (*outer, Loop(loop.opener, *scope)), unused, finds, binders, actions=actions
            )
        action = int(self._actions[number]), len(outer), bool(self._binds[loop.opener])
        return Context(context.loops, unused, finds, actions=tuple(sorted((*actions, action))))
