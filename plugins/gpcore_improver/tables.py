"""What the kernels know of a ground task: its movers, and the purpose of each action."""

from collections.abc import Sequence

import numpy as np

from gpcore.model.expressions import is_add, is_delete, true_atoms
from gpcore.toolkit import Action, Array
from gpcore_ground import GroundTask, Lists
from gpcore_improver.kernels.agendas import Run, Steps, Task
from gpcore_improver.kernels.routes import Routes
from gpcore_planner import Step, actions_of, start_of

_MOST_CACHED = 2**21  # Distances.
_UNIT = 1000  # Costs are counted in such parts, and each step takes one more.


def prepare(ground: GroundTask, longest: int) -> Task:
    """For plans of up to so many steps."""
    actions, routes = actions_of(ground), _routes(ground)
    state = start_of(ground, actions)
    spots = np.flatnonzero(ground.holding & (routes.movers >= 0))
    routes.where[routes.movers[spots]] = spots
    plan, totals = np.zeros(longest, np.int64), np.zeros(2, np.int64)
    run = Run(state, state.bits.copy(), state.values.copy(), routes.where.copy(), plan, totals)
    return Task(actions, routes, _steps(ground, routes), run)


def numbered(ground: GroundTask, steps: Sequence[Step]) -> Array | None:
    """Their actions. Of those that share a name, the first that takes such objects."""
    objects = ground.instance.objects
    positions = {type: {str(one): k for k, one in enumerate(own)} for type, own in objects.items()}
    numbers: dict[Step, int] = {}
    for schema, action in enumerate(ground.domain.actions):
        types, table = list(action.parameters.values()), ground.arguments[schema]
        own = (s for s in steps if s[0] == action.name_in_plans and len(s) == 1 + len(types))
        rows = [
            [positions[t].get(one, -1) for t, one in zip(types, s[1:], strict=True)] for s in own
        ]
        if rows and len(table):
            weights = np.random.default_rng(0).integers(2**40, size=len(types))  # For a hash.
            wanted, hashes = (
                np.sort(np.array(rows, np.int64) @ weights),
                table[:, : len(types)] @ weights,
            )
            is_wanted = wanted.take(wanted.searchsorted(hashes), mode="clip") == hashes
            for number in ground.schemas.searchsorted(schema) + np.flatnonzero(is_wanted):
                numbers.setdefault(ground.step(number), int(number))
    return np.array([numbers[s] for s in steps], np.int64) if numbers.keys() >= set(steps) else None


def _moved_predicate(action: Action) -> str:
    """A move shifts an atom from one object to another. Its other atoms are about those alone."""
    atoms = [one for one in action.effects if is_add(one) or is_delete(one)]
    needed = set(true_atoms(action.preconditions))
    olds = [one.left for one in atoms if is_delete(one) and one.left in needed]
    for old in sorted(olds, key=lambda atom: -len(atom.indices)):
        own = [one for one in atoms if one.left.variable == old.variable and one.left != old]
        if len(own) != 1 or not is_add(own[0]) or any(one.is_conditional for one in atoms):
            continue
        ends = set(old.indices) ^ set(own[0].left.indices)
        others = (one.left for one in atoms if one.left.variable != old.variable)
        if len(ends) == 2 and all(
            len(one.indices) == 1 and one.indices[0] in ends for one in others
        ):
            return old.variable
    return ""


def _routes(ground: GroundTask) -> Routes:
    count, facts = len(ground.costs), 2 * ground.atom_count
    origins, ends = np.zeros(count, np.int64), np.zeros(count, np.int64)
    owners, effects = ground.effects.owners, ground.effects.items.astype(np.int64)
    for number, action in enumerate(ground.domain.actions):
        if (name := _moved_predicate(action)) in ground.firsts:
            places = (effects >> 1) - ground.firsts[name]
            is_own = (ground.schemas[owners] == number) & (places >= 0)
            is_own &= places < len(ground.atoms[name].cells)
            for spots, truth in ((origins, 0), (ends, 1)):
                rows = is_own & (effects & 1 == truth)
                spots[owners[rows]] = effects[rows] | 1
    origins[(ends == 0) | (origins == ends)] = 0
    moves = np.flatnonzero(origins)
    movers = _components(origins[moves], ends[moves], facts)
    spots = np.flatnonzero(movers >= 0)
    members = Lists.of_pairs(movers[spots], spots, movers.max() + 1)
    columns = np.zeros(facts, np.int64)
    columns[members.items] = np.arange(len(spots)) - members.starts[members.owners]
    width = int(members.sizes.max(initial=1))
    rows = 1 + max(1, min(ground.state_size, _MOST_CACHED // width))
    return Routes(
        movers,
        columns,
        Lists.of_pairs(ends[moves], moves, facts),
        origins,
        np.round(ground.costs.clip(0, 2**30) * _UNIT).astype(np.int64) + 1,
        where=members.items[members.starts[:-1]].astype(np.int64),
        targets=np.zeros(rows, np.int64),
        distances=np.zeros((rows, width), np.int64),
        ways=np.zeros((rows, width), np.int32),
        heap=np.zeros((len(moves) + 1, 2), np.int64),
        work=np.zeros(1, np.int64),
    )


def _components(origins: Array, ends: Array, facts: int) -> Array:
    """For each fact, the number of the spots that moves connect with it, or -1."""
    labels, before = np.arange(facts), np.zeros(0, int)
    while not np.array_equal(labels, before):
        before = labels.copy()
        np.minimum.at(labels, before[origins], before[ends])
        np.minimum.at(labels, before[ends], before[origins])
        labels = labels[labels]
    is_spot = np.zeros(facts, bool)
    is_spot[origins] = is_spot[ends] = True
    movers = np.full(facts, -1)
    movers[is_spot] = np.unique(labels[is_spot], return_inverse=True)[1]
    return movers


def _steps(ground: GroundTask, routes: Routes) -> Steps:
    """A purpose is the atom that fewest actions give, and a subject the one that fewest need."""
    facts, needs, effects = 2 * ground.atom_count, ground.preconditions, ground.effects
    is_goal = np.zeros(facts, bool)
    is_goal[ground.goals] = True
    givers, demand = effects.inverse(facts), np.bincount(needs.items, minlength=facts)
    is_negation = np.arange(facts) % 2 == 0
    rarity = np.where(is_negation, 2**25, 0) + givers.sizes.clip(max=2**24)
    useful = effects.where((is_goal | (demand > 0))[effects.items])
    is_spot = routes.movers >= 0
    undone = Lists(effects.starts, effects.items ^ 1)
    subjects = _least(undone.where(demand[undone.items] > 0), demand)
    has_one = np.flatnonzero(subjects)
    return Steps(
        _least(useful, 4 * rarity + 2 * ~is_goal + is_spot),
        subjects,
        _least(needs.where(is_spot[needs.items]), demand),
        givers,
        Lists.of_pairs(subjects[has_one], has_one, facts),
        is_goal,
    )


def _least(lists: Lists, keys: Array) -> Array:
    """Of each list the item with the least key, or 0."""
    ranks = np.full(len(lists.sizes), 2**62)
    np.minimum.at(ranks, lists.owners, keys[lists.items].astype(np.int64) << 32 | lists.items)
    return np.asarray(ranks & 2**32 - 1)
