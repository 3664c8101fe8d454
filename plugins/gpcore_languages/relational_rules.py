"""The compiled rules of the relational language. Sets of pointers and of atoms are bit masks.

Each kernel reads a program up to its first undefined line, and keeps what it finds in a `Context`.
"""

from typing import NamedTuple

import numpy as np

from gpcore.machine.kernels.hashes import mix
from gpcore.toolkit import IF_IT_APPLIES, IF_IT_HOLDS, Array, inline, kernel

OTHER, CALL, FIND, OVER_TYPE, OPENER, CLOSER = range(6)  # Kinds of instruction.
INSTRUCTION = np.dtype(
    [(field, np.int64) for field in ("kind", "binds", "uses", "needs", "atom", "action")]
)
_END = 1  # The number of that instruction.
_MAX_LINES_WITHOUT_AN_ACTION = 3


class Rules(NamedTuple):
    """The options of the language, and what it knows of each instruction."""

    instructions: Array
    closers: Array  # For each line, the number of the `endfor` that names it, or 0.
    depth: int
    repeats: int
    outside: bool
    guards: bool


class Context(NamedTuple):
    """Scratch space for the state of a program at some line."""

    now: Array  # One record of `_NOW`.
    loops: Array  # The program itself, and then its open loops.
    finds: Array  # The pointers of each `find` that nothing has used yet.
    actions: Array  # Those outside finished loops.
    counts: Array  # For each action of the domain, how often it has been used.

    @classmethod
    def new(cls, lines: int, actions: int) -> "Context":
        loops, finds, done = (np.zeros(lines + 1, kind) for kind in (_LOOP, np.int64, _ACTION))
        return cls(np.zeros(1, _NOW), loops, finds, done, np.zeros(actions + 1, np.int64))


def _record(fields: str) -> np.dtype[np.void]:
    return np.dtype([(field, np.int64) for field in fields.split()])


# `binders` counts the lines since the last action or `endfor`, and `unused` are bound pointers.
_NOW = _record("depth finds actions binders unused may_be_idle")
# `pointers` and `atoms` are those of all binders in scope, and `binds` those of the loop alone.
_LOOP = _record("start binds pointers atoms")
_ACTION = _record("action depth is_in_for")


@kernel
def allow(rules: Rules, context: Context, programs: Array, lines: Array, masks: Array) -> None:
    """Fill in, for each program, what may stand on its line."""
    now = context.now[0]
    for row in range(len(programs)):
        program, line, mask = programs[row], lines[row], masks[row]
        read(rules, context, program, line)
        spare = -now.depth  # The lines beyond those that must close its loops.
        for later in range(line, len(program)):
            is_free = later > line and program[later] == 0
            spare += is_free or rules.instructions[program[later]].kind == CLOSER
        count_actions(context)
        for number in range(len(mask)):
            mask[number] = verdict(rules, context, number, spare)
        mask[_END], loop = now.depth == 0, context.loops[now.depth]
        if now.depth and not (now.binders or now.finds):
            mask[rules.closers[loop.start]] = not loop.binds or loop.binds & ~now.unused != 0


@inline
def verdict(rules: Rules, context: Context, number: int, spare: int) -> int:
    item, now = rules.instructions[number], context.now[0]
    loop = context.loops[now.depth]
    if item.needs & ~loop.pointers or item.binds & loop.pointers or spare < 0:
        return 0
    opens = item.kind in (OVER_TYPE, OPENER)
    if not rules.guards:
        # A binder goes on from the bound pointers, unless it starts a new piece of work.
        starts_afresh = opens and (not item.binds or not now.binders or not loop.pointers)
        if item.atom & loop.atoms or not (item.kind == CALL or item.uses or starts_afresh):
            return 0
    ignores_find = now.finds > 0 and not item.uses & context.finds[now.finds - 1]
    if ignores_find and item.kind != FIND and not (opens and not item.binds):
        return 0
    may_bind = now.binders < _MAX_LINES_WITHOUT_AN_ACTION
    if item.kind == CALL:
        most = rules.repeats if now.depth else rules.outside
        if context.counts[item.action] >= most:
            return 0
        return 1 if now.may_be_idle and item.uses & loop.binds else IF_IT_APPLIES
    if item.kind == FIND and now.depth and may_bind and now.finds < 2:
        return 1 if rules.guards else IF_IT_HOLDS
    return 1 if opens and may_bind and now.depth < rules.depth and spare >= 1 else 0


@inline
def count_actions(context: Context) -> None:
    """Inside a loop, those of the outermost loop count. Outside, those that are outside."""
    now = context.now[0]
    for action in range(len(context.counts)):
        context.counts[action] = 0
    for k in range(now.actions):
        one = context.actions[k]
        context.counts[one.action] += (one.depth > 0) == (now.depth > 0)


@kernel
def sign(
    rules: Rules,
    context: Context,
    programs: Array,
    lines: Array,
    pointers: Array,
    has_halted_there: Array,
    signatures: Array,
) -> None:
    """Hash each program's open loops, their actions, and the objects of the bound pointers."""
    now = context.now[0]
    for row in range(len(programs)):
        last = max(lines[row] - 1, 0)
        read(rules, context, programs[row], last)
        digest = mix(np.uint64(1), programs[row, last] * now.may_be_idle)
        advance(rules, context, programs[row, last], last)
        digest = mix(mix(mix(digest, now.may_be_idle), now.unused), now.depth)
        for depth in range(now.depth + 1):
            digest = mix(digest, context.loops[depth].binds != 0)
        actions = np.uint64(0)  # A sum, as their order does not matter.
        for k in range(now.actions):
            one = context.actions[k]
            actions += mix(mix(mix(np.uint64(1), one.action), one.depth), one.is_in_for)
        scope = context.loops[now.depth].pointers
        digest = mix(mix(digest, actions), scope)
        for instance in range(pointers.shape[1]):
            digest = mix(digest, has_halted_there[row, instance])
            for pointer in range(pointers.shape[2]):
                digest = mix(digest, pointers[row, instance, pointer] * (scope >> pointer & 1))
        signatures[row] = digest


@inline
def read(rules: Rules, context: Context, program: Array, stop: int) -> None:
    now = context.now[0]
    now.depth = now.finds = now.actions = now.binders = now.unused = now.may_be_idle = 0
    context.loops[0].pointers = context.loops[0].atoms = 0
    for line in range(stop):
        advance(rules, context, program[line], line)


@inline
def advance(rules: Rules, context: Context, number: int, line: int) -> None:
    """Take one more line into the context."""
    item, now = rules.instructions[number], context.now[0]
    loop, kept = context.loops[now.depth], 0
    for k in range(now.finds):
        context.finds[kept] = context.finds[k]
        kept += not context.finds[k] & item.uses
    now.finds, now.unused = kept, now.unused & ~item.uses | item.binds
    # The first action of a loop over a type may wait for a later object.
    now.may_be_idle, now.binders = item.kind == OVER_TYPE, now.binders + 1
    if item.kind in (OVER_TYPE, OPENER):
        now.depth += 1
        inner = context.loops[now.depth]
        inner.start, inner.binds = line, item.binds
        inner.pointers, inner.atoms = loop.pointers | item.binds, loop.atoms | item.atom
    elif item.kind == FIND:
        loop.pointers, loop.atoms = loop.pointers | item.binds, loop.atoms | item.atom
        context.finds[now.finds] = item.binds
        now.finds += item.binds != 0
    elif item.kind == CLOSER and now.depth:
        now.depth, now.finds, now.binders = now.depth - 1, 0, 0
        now.unused &= context.loops[now.depth].pointers
        while not now.depth and now.actions and context.actions[now.actions - 1].depth:
            now.actions -= 1
    else:
        done = context.actions[now.actions]
        done.action, done.depth, done.is_in_for = item.action, now.depth, loop.binds != 0
        now.actions, now.binders = now.actions + 1, 0
