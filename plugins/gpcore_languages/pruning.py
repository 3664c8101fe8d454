"""Sound pruning: if a language has a solution, it still has one under each of these rules."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from gpcore import Call, Cmp, Dec, For, Goto, GotoIf, Inc, Set, Test
from gpcore.programs.inspection import rename
from gpcore.toolkit import Array, Instruction, Read, Space, moved, names, operands
from gpcore_languages.needs import needed_actions, needed_moves, needs_a_loop
from gpcore_languages.ram import meaning, pointers
from gpcore_languages.tables import TableLanguage


def symmetry(language: TableLanguage) -> None:
    """While a program treats two like pointers alike, try only one of two mirror images."""
    numbers = np.arange(len(language.instructions))
    for mirror in _mirrors(language):
        uneven, later = mirror != numbers, (mirror >= 0) & (mirror < numbers)
        language.rules.append(partial(_bar_later_images, uneven, later))


def _bar_later_images(uneven: Array, later: Array, mask: Array, programs: Array, _: Array) -> None:
    is_symmetric = ~uneven.take(programs).any(axis=1)
    mask[is_symmetric] &= ~later


def _mirrors(language: TableLanguage) -> Iterator[Array]:
    """For each pair of interchangeable pointers, what each instruction becomes, or -1."""
    space, domain = language.space, language.space.problem.domain
    calls = [item for item in language.instructions if isinstance(item, Call)]
    by_meaning = {meaning(call, domain): language.numbers[call] for call in calls}

    def traits(pointer: str) -> object:
        start = domain.pointers[pointer].start if pointer in domain.pointers else 0
        starts = [
            one.init[pointer].values[0] if pointer in one.init else start for one in instances
        ]
        in_goal = any(pointer in (*one.goal, *names(*one.conditions)) for one in instances)
        return pointer if in_goal or pointer in space.root.names() else starts

    def image(item: Instruction | None, swap: dict[str, str]) -> int:
        if isinstance(item, Call):
            return by_meaning.get(meaning(item, domain, swap), -1)
        return language.numbers.get(item and rename(item, swap), -1)

    instances, free = space.problem.instances, pointers(space, "free")
    for type in domain.types:
        for first, second in pairwise(p for p in free if space.pointers[p] == type):
            swap = {first: second, second: first}
            if traits(first) == traits(second) and all(image(call, swap) > 0 for call in calls):
                yield np.array([image(item, swap) for item in language.instructions])


def dead_moves(language: TableLanguage) -> None:
    """No move of a pointer that the next line overwrites."""
    for pointer in language.space.pointers:
        moves = language.moving(pointer)
        first, second = moves & language.kind(Inc, Dec, Set), moves & language.kind(Set, For)
        if not _may_be_empty(language):
            language.follows[np.ix_(first, second)] = False


def _may_be_empty(language: TableLanguage) -> bool:
    problem, types = language.space.problem, set(language.space.pointers.values())
    return not all(one.objects[type] for one in problem.instances for type in types)


def fixed_tests(language: TableLanguage) -> None:
    """No test of pointers that have one object to choose from, or of a table that is all 0."""
    space, instances = language.space, language.space.problem.instances

    def is_fixed(operand: str | Read) -> bool:
        if isinstance(operand, str):
            return all(len(one.objects[space.pointers[operand]]) == 1 for one in instances)
        stated = (one.init[operand.variable] for one in instances if operand.variable in one.init)
        is_static = operand.variable not in space.problem.domain.fluents
        return is_static and not any(cells.values.any() for cells in stated)

    fixed = language.where(lambda item: all(map(is_fixed, operands(item))))
    language.fits[:, fixed & language.kind(Cmp, Test, Inc, Dec, Set)] = False


def reachability(language: TableLanguage) -> None:
    """Leave enough undefined lines for the instructions without which no goal can be reached."""
    problem = language.space.problem
    actions = np.array([getattr(item, "action", "") for item in language.instructions])
    groups = [np.isin(actions, list(need)) for need in needed_actions(problem)]
    groups += map(language.moving, needed_moves(problem))
    if needs_a_loop(problem, language.space.lines):
        groups.append(language.kind(Goto, GotoIf, For))
    bits = np.zeros(len(language.instructions), np.int64)
    for number, group in enumerate(groups[:62]):
        if not bits[group].any():  # Only disjoint groups can be counted.
            bits[group] = 1 << number
    everything = np.bitwise_or.reduce(bits)

    def rule(mask: Array, programs: Array, _: Array) -> None:
        missing = everything & ~np.bitwise_or.reduce(bits.take(programs), axis=1)
        spare = (programs == 0).sum(axis=1) - np.bitwise_count(missing)
        tight = np.flatnonzero(spare <= 0)
        mask[tight] &= (missing[tight, None] & bits != 0) & (spare[tight, None] == 0)

    if everything:
        language.rules.append(rule)


def idle_neighbours(language: TableLanguage) -> None:
    """In blocks: no line that the one before makes idle, and independent lines in one order only.

    The rule lapses where an `if` lands between the two.
    """
    space, is_plain = language.space, language.kind(Call, Inc, Dec, Set)
    useful = np.ones_like(language.follows)
    uses, moves = np.zeros((2, len(is_plain), len(space.pointers)), np.float32)
    for item, number in language.numbers.items():
        if item and is_plain[number]:
            uses[number] = [pointer in _mentions(item, space) for pointer in space.pointers]
            moves[number] = [pointer in moved(item) for pointer in space.pointers]
            idle = [language.numbers.get(other, 0) for other in _idle_after(item, space)]
            useful[number, idle] = False
    is_call = language.kind(Call)
    independent = (moves @ uses.T + uses @ moves.T == 0) & ~np.outer(is_call, is_call)
    useful &= ~(np.tril(independent, -1) & np.outer(is_plain, is_plain))

    def rule(mask: Array, programs: Array, lines: Array) -> None:
        lands = (language.targets.take(programs) == lines[:, None]).any(axis=1)
        mask &= useful.take(np.where(lands, 0, programs[np.arange(len(lines)), lines - 1]), axis=0)

    language.rules.append(rule)


def _mentions(item: Instruction, space: Space) -> list[str]:
    if isinstance(item, Call):
        action = space.problem.domain.action(item.action, item.arguments)
        return [*item.arguments, *names(*action.formulas)]
    return names(*operands(item))


def _idle_after(item: Instruction, space: Space) -> list[Instruction]:
    """Instructions that do nothing after `item`, or nothing but undo it."""
    match item:
        case Set(pointer, source):
            return [Set(source, pointer), Cmp(pointer, source), Cmp(source, pointer)]
        case Inc(pointer) | Dec(pointer) if space.root.rule == "fail":
            return [Dec(pointer) if isinstance(item, Inc) else Inc(pointer)]
        case Call(name, arguments):
            effects = space.problem.domain.action(name, arguments).effects
            are_fixed = (e.operator == "=" and isinstance(e.right, int) for e in effects)
            if all(are_fixed) and not any(e.is_conditional for e in effects):
                return [item]
    return []
