"""The relational language: pointers are variables, which loops and `find` bind through atoms."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from gpcore import Batch, Call, End, EndFor, Find, For, Goto, If, InputError, Repeat
from gpcore.toolkit import (
    IF_IT_APPLIES,
    OPEN,
    Array,
    Instruction,
    Read,
    Space,
    moved,
    names,
    operands,
)

_MAX_POINTERS = 62
_MAX_BOUND_BY_A_LOOP = 3
_MAX_UNUSED_FINDS = 2


class Context(NamedTuple):
    """The state of a program at its first undefined line. Sets of pointers are bit masks."""

    loops: tuple[int, ...] = ()  # the lines of the open loops
    scopes: tuple[int, ...] = (0,)  # the bound pointers, outside and within each of them
    used: int = 0
    unused_finds: tuple[int, ...] = ()


class Relational:
    """Loops over atoms of the state or the goal, `find`, and actions with open arguments.

    Programs are written from the top down. `depth` bounds the nesting of loops, and `repeats` how
    often one action schema may appear. With `guards` there is `when` as well.
    """

    def __init__(
        self, space: Space, *, depth: int = 3, repeats: int = 3, guards: bool = True
    ) -> None:
        if space.root.rule != "skip":
            raise InputError(
                "the relational language needs the rule 'skip' for inapplicable actions"
            )
        if any(isinstance(line, Goto | If) for line in space.root.instructions):
            raise InputError("the sketch is not in the relational language", space.root.path)
        if len(space.pointers) > _MAX_POINTERS:
            raise InputError(f"the relational language takes at most {_MAX_POINTERS} pointers")
        self._space, self._depth, self._repeats = space, depth, repeats
        self._variables = [p for p in space.pointers if p not in space.problem.domain.pointers]
        self.instructions = space.vocabulary(self._vocabulary(guards))
        self.restrictions = [
            "actions that do nothing in a loop's first pass",
            "programs that leave the same states as a shorter one",
            f"more than {depth} nested loops",
            f"an action more than {repeats} times",
        ]
        self._numbers = {item: k for k, item in enumerate(self.instructions)}
        self._bits = {
            name: 1 << k for k, name in enumerate(space.pointers) if name in self._variables
        }
        self._binds = np.array([self._mask(moved(item)) for item in self.instructions])
        self._uses = np.array([self._mask(names(*operands(item))) for item in self.instructions])
        self._uses &= ~self._binds
        self._after = np.array([self._mask(self._earlier(moved(i))) for i in self.instructions])
        self._calls, self._finds, self._loops = (
            np.array([isinstance(item, kind) for item in self.instructions])
            for kind in (Call, Find, For | Repeat)
        )
        self._actions = np.array([getattr(item, "action", "") for item in self.instructions])
        self._context = lru_cache(2**16)(self._work_out_context)

    def allowed(self, programs: Array, lines: Array) -> Array:
        rows = zip(programs.tolist(), lines.tolist(), strict=True)
        return np.array([self._allowed(program, line) for program, line in rows])

    def signatures(self, batch: Batch) -> Array:
        """Programs are as good as equal if they halt in the same states, loops and bindings."""
        shapes, scopes = [], []
        for program, line in zip(batch.programs.tolist(), batch.lines.tolist(), strict=True):
            context = self._context(tuple(program[:line]))
            first_of_loop = program[line - 1] if self._may_be_idle(program, line - 1) else 0
            loops = (program[start] for start in context.loops)
            shapes.append(hash((*loops, first_of_loop, *context.unused_finds, context.scopes[-1])))
            scopes.append(context.scopes[-1])
        bound = np.array(scopes)[:, None, None] >> np.arange(batch.pointers.shape[2]) & 1
        parts = [batch.pointers * bound, batch.halting_lines == batch.lines[:, None]]
        parts += map(batch.state, range(len(batch.instances)))
        total = np.array(shapes)
        for number, part in enumerate(parts):
            flat = part.reshape(len(batch), -1)
            total += flat @ _multipliers(number, flat.shape[1])
            batch.charge(flat.size // 4)
        return total

    def _allowed(self, program: list[int], line: int) -> Array:
        context = self._context(tuple(program[:line]))
        scope, depth = context.scopes[-1], len(context.loops)
        closers = sum(isinstance(self.instructions[k], EndFor) for k in program[line:])
        spare = program[line + 1 :].count(0) + closers - depth
        fits = (self._uses & ~scope | self._binds & scope | self._after & ~scope) == 0
        if context.unused_finds:
            may_wait = (
                self._finds & (self._binds != 0) & (len(context.unused_finds) < _MAX_UNUSED_FINDS)
            )
            fits &= (
                (self._uses & context.unused_finds[-1] != 0)
                | may_wait
                | (self._loops & (self._binds == 0))
            )
        calls = fits & self._calls & (spare >= 0)
        for action, count in Counter(self._actions[program].tolist()).items():
            if action and count >= self._repeats:
                calls &= self._actions != action
        mask = calls * np.uint8(IF_IT_APPLIES)
        if self._may_be_idle(program, line):
            mask[calls & (self._uses & self._binds[program[line - 1]] != 0)] = 1
        mask[fits & self._finds] = depth > 0 and spare >= 0
        mask[fits & self._loops] = depth < self._depth and spare >= 1
        if not context.loops:
            mask[self._numbers[End()]] = 1
        elif self._may_close(program, line, context):
            mask[self._numbers[EndFor(context.loops[-1])]] = 1
        return mask

    def _may_be_idle(self, program: list[int], line: int) -> bool:
        """The first action of a loop over a type may wait for a later object."""
        before = self.instructions[program[line - 1]] if line > 0 else None
        return isinstance(before, For) and before.atom is None

    def _may_close(self, program: list[int], line: int, context: Context) -> bool:
        start, last = context.loops[-1], self.instructions[program[line - 1]]
        bound = self._binds[program[start]]
        if context.unused_finds or (bound and not bound & context.used):
            return False
        return isinstance(last, Call | EndFor) and EndFor(start) in self._numbers

    def _work_out_context(self, prefix: tuple[int, ...]) -> Context:
        if not prefix:
            return Context()
        loops, scopes, used, unused = self._context(prefix[:-1])
        number, item = prefix[-1], self.instructions[prefix[-1]]
        uses, binds = int(self._uses[number]), int(self._binds[number])
        used, unused = (used | uses) & ~binds, tuple(bit for bit in unused if not bit & uses)
        if isinstance(item, For | Repeat):
            return Context((*loops, len(prefix) - 1), (*scopes, scopes[-1] | binds), used, unused)
        if isinstance(item, EndFor) and loops:
            return Context(loops[:-1], scopes[:-1], used, ())
        unused += (binds,) if binds else ()
        return Context(loops, (*scopes[:-1], scopes[-1] | binds), used, unused)

    def _mask(self, pointers: Sequence[str]) -> int:
        return sum(self._bits.get(pointer, 0) for pointer in pointers)

    def _earlier(self, bound: Sequence[str]) -> list[str]:
        """Pointers of one type are bound in order, so these must be bound already."""
        types, order = self._space.pointers, list(self._space.pointers)
        return [
            other
            for other in self._variables
            if other not in bound
            and any(types[p] == types[other] and order.index(other) < order.index(p) for p in bound)
        ]

    def _vocabulary(self, guards: bool) -> Iterator[Instruction]:
        """Of instructions that do the same, the first is kept, so the more specific come first."""
        space, domain = self._space, self._space.problem.domain
        for action in domain.actions:
            choices = self._tuples(list(action.parameters.values()), [*domain.constants, OPEN])
            for arguments in sorted(choices, key=lambda arguments: arguments.count(OPEN)):
                yield Call(action.name, tuple(action.parameters) if action.fixed else arguments)
        atoms = [
            Read(name, indices, goal)
            for goal in (True, False)
            for name in space.problem.predicates
            if not goal or any(name in one.goal for one in space.problem.instances)
            for indices in self._tuples(domain.variables[name], [])
        ]
        order = list(space.pointers)
        for atom in atoms:
            free = [name for name in names(atom) if name in self._variables]
            yield from (Find((pointer,), atom) for pointer in free)
            for count in range(1, _MAX_BOUND_BY_A_LOOP + 1):
                for bound in combinations(free, count):
                    pairs = combinations(bound, 2)
                    alike = [(a, b) for a, b in pairs if space.pointers[a] == space.pointers[b]]
                    if all(order.index(a) < order.index(b) for a, b in alike):
                        yield For(bound, atom)
            if guards:
                yield from (Find((), atom), Find((), atom, negated=True))
        yield from (For((pointer,)) for pointer in self._variables)
        yield Repeat()
        yield from map(EndFor, range(space.lines - 2))

    def _tuples(self, types: Sequence[str], others: Sequence[str]) -> list[tuple[str, ...]]:
        """The ways to fill arguments with distinct pointers, and with those `others` that fit."""
        domain = self._space.problem.domain
        known = {**domain.constants, **self._space.pointers}
        pool = [*self._space.pointers, *others]
        axes = [[n for n in pool if n == OPEN or domain.is_a(known[n], type)] for type in types]
        self._space.check_size(int(np.prod([len(axis) for axis in axes], dtype=float)) // 4)
        return [
            choice
            for choice in product(*axes)
            if len(set(choice) - {OPEN}) == len(choice) - choice.count(OPEN)
        ]


@lru_cache(1024)
def _multipliers(seed: int, count: int) -> Array:
    """Odd numbers to hash with. Checkpoints store signatures, so these must stay as they are."""
    mixed = (np.arange(count, dtype=np.uint64) + np.uint64(seed << 32 | 1)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    for shift in (30, 27):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(0xBF58476D1CE4E5B9)
    return (mixed ^ mixed >> np.uint64(31) | np.uint64(1)).view(np.int64)
