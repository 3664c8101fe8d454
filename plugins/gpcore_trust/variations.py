"""Variations of the given instances, on which a good program should work as well."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle, islice

import numpy as np
from attrs import evolve

from gpcore import Instance, Problem
from gpcore.model.wording import Wording
from gpcore.toolkit import Array, Cells, Condition
from gpcore_trust.by_example import is_yes_or_no

_MODELS = 4  # The largest instances.
_OF_A_KIND, _OF_EXAMPLES = 12, 40
_SHARE_OF_GOALS = 0.6
_MOST_CELLS_SHOWN = 12
_SMALLEST, _NEW_INPUTS = 6, 48


def with_fewer_goals(problem: Problem, instances: Sequence[Instance], seed: int) -> list[Instance]:
    """A plan for all goals is one for fewer. In a problem by example, the goal is the answer."""
    if problem.format != "pddl" and not problem.is_propositional:
        return []
    random = np.random.default_rng(seed)

    def fewer(cells: Cells) -> Cells:
        kept = random.random(len(cells.values)) < _SHARE_OF_GOALS
        return Cells(cells.indices[kept], cells.values[kept])

    return [
        evolve(one, goal={name: fewer(cells) for name, cells in one.goal.items()})
        for one in islice(cycle(instances[-_MODELS:]), _OF_A_KIND)
    ]


def reordered(problem: Problem, instances: Sequence[Instance], seed: int) -> list[Instance]:
    """The objects in other orders, in the start and the goal alike.

    With numbers, as in a list to sort, the order may well be what the task is about. A yes or a
    no comes out right by chance too often to tell.
    """
    is_by_example = problem.format != "pddl" and not problem.is_propositional
    has_positions = problem.domain.pointers or any(one.conditions for one in instances)
    is_guessable = any(is_yes_or_no(name, problem) for name in problem.predicates)
    if has_positions or is_guessable or not problem.domain.types:
        return []
    if not (is_by_example or problem.is_propositional):
        return []
    random = np.random.default_rng(seed)
    models, count = instances[-_MODELS:], _OF_A_KIND
    if is_by_example:
        models = [one for one in instances[len(instances) // 2 :] if not _has_a_tie(problem, one)]
        count = _OF_EXAMPLES
    return [problem.shuffled(one, random) for one in islice(cycle(models), count)]


def like_the_examples(problem: Problem, seed: int) -> list[Instance]:
    """New inputs from small to large, with the examples' shapes, and values such as theirs."""
    random, models = np.random.default_rng(seed), sorted(problem.instances, key=problem.size)
    starts = {
        name: [one.init[name].values for one in models if name in one.init]
        for name in problem.domain.variables
    }

    def redrawn(name: str, cells: Cells) -> Cells:
        is_fixed = all(np.array_equal(one, cells.values) for one in starts.get(name, ()))
        if is_fixed or not len(cells.values):
            return cells
        return Cells(cells.indices, _like(starts[name], len(cells.values), random))

    made = [
        evolve(one, init={name: redrawn(name, cells) for name, cells in one.init.items()})
        for one in islice(cycle(models[:_SMALLEST]), _NEW_INPUTS)
    ]

    def size(one: Instance) -> tuple[object, ...]:
        return problem.size(one), sum(abs(c.values.astype(float)).sum() for c in one.init.values())

    return sorted(made, key=size)


def _like(examples: Sequence[Array], count: int, random: np.random.Generator) -> Array:
    """Values that are in order, or all different, if they are so in each of the examples."""
    pool = np.concatenate(examples)
    if count == 1:
        return random.integers(pool.min(), random.choice(pool), 1, endpoint=True)
    if all(len(set(one.tolist())) == len(one) for one in examples):
        values = random.choice(np.unique(pool), count, replace=False)
    else:  # Fewer values make for more ties.
        values = random.choice(random.choice(pool, random.integers(2, 2 * count)), count)
    is_sorted = all((one[1:] >= one[:-1]).all() for one in examples)
    return np.asarray(np.sort(values) if is_sorted else values)


def _has_a_tie(problem: Problem, instance: Instance) -> bool:
    """Whether two objects start alike and must end apart, which only their order can decide."""
    for type, objects in instance.objects.items():
        lists = [name for name, types in problem.domain.variables.items() if types == (type,)]
        starts, goals = (
            _columns(part, lists, len(objects)) for part in (instance.init, instance.goal)
        )
        if len(set(starts)) < len(set(zip(starts, goals, strict=True))):
            return True
    return False


def _columns(part: Mapping[str, Cells], lists: Sequence[str], length: int) -> list[tuple[int, ...]]:
    """For each place, what some lists have there."""
    tables = [part[name].to_dict() for name in lists if name in part]
    return [tuple(table.get((place,), 0) for table in tables) for place in range(length)]


def describe(
    part: Mapping[str, Cells],
    problem: Problem,
    instance: Instance,
    conditions: Sequence[Condition] = (),
) -> str:
    """A start or a goal in words. A whole list or grid is shown as one."""
    words, wording = [], Wording(problem.domain, instance)
    for name, cells in part.items():
        types, values = problem.domain.variables.get(name, ()), sorted(cells.to_dict().items())
        if problem.domain.is_pddl:
            words += [wording.fact(name, index, value) for index, value in values]
            continue
        shape = instance.shape(types)
        if not problem.is_propositional and math.prod(shape) == len(values):
            words.append(f"{name} = {np.reshape([value for _, value in values], shape).tolist()}")
            continue
        for index, value in values:
            cell = f"{name}({', '.join(instance.object_names(types, index))})"
            words.append(cell if value == 1 and name in problem.predicates else f"{cell} = {value}")
    words += [wording.condition(condition, {}) for condition in conditions]
    if len(words) > _MOST_CELLS_SHOWN:
        words[_MOST_CELLS_SHOWN:] = ["and more"]
    return ", ".join(words)
