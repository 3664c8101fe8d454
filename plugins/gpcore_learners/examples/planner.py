"""A small planner over ground actions: from any state of an instance, to some of its goals."""

import math
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

import gpcore
from gpcore import Instance, Problem
from gpcore.machine.image import Image
from gpcore.toolkit import Array, Ending, reads
from gpcore_ground import Grounder, Lists, Simulator
from gpcore_learners.examples import weighted_search as search
from gpcore_lookahead import is_move, warm_ups

# A route is one line however long it is, so moves weigh less than other actions.
_MOVE_WEIGHT, _WEIGHT = 10, 40
# Each try has a factor, in halves, by which estimates count more than costs, and a bound on work.
_TRIES = ((3, 1_500_000), (20, 12_000_000))
_MAX_WORDS = 2**23  # For all states of a search.
_WORK_PER_GROUND_ACTION = 1500
_WORK_PER_CALL = 60_000


class Atom(NamedTuple):
    """A cell of a variable, by the positions of its objects."""

    variable: str
    objects: tuple[int, ...]


def _read_through_variables(instance: Instance) -> set[str]:
    """The state variables of which the goal reads cells that a quantifier picks."""
    cells = reads(*instance.conditions)
    return {cell.variable for cell in cells if any(isinstance(i, str) for i in cell.indices)}


class Planner:
    """`goals` are the cells of which the goal asks something. `work` counts all its effort.

    A state is an array of the cells that matter. `is_supply` marks its numbers that have no goal.
    """

    def __init__(self, problem: Problem, instance: Instance, stop: Array) -> None:
        self._problem, self._instance, domain = problem, instance, problem.domain
        grounder = Grounder(problem, instance)
        self._task = task = grounder.task()
        self._shapes = {name: instance.shape(domain.variables[name]) for name in domain.fluents}
        sizes = list(map(math.prod, self._shapes.values()))
        self._starts = dict(zip(domain.fluents, accumulate(sizes, initial=0), strict=False))
        self.goals = self._goal_cells()
        numbers = [
            self._cells_of(name) for name in domain.fluents if name not in problem.predicates
        ]
        wanted = list(map(self._cell, self.goals))
        # Of these variables, no ground action or goal tells which cells matter, so all do.
        unlisted = {*grounder.ignored(), *_read_through_variables(instance)}
        others = [self._cells_of(name) for name in self._starts if name in unlisted]
        self.is_whole = task.is_whole and sum(map(len, others)) <= _MAX_WORDS
        cells = chain(task.facts >> 1, wanted, *numbers, *(others if self.is_whole else ()))
        self._cells = np.unique(np.fromiter(cells, np.int64))
        self.is_supply = np.isin(self._cells, list(set(chain(*numbers)) - set(wanted)))
        writes = len(self._cells) + sum(len(domain.actions[k].effects) for k in task.schemas)
        self._simulator = Simulator(problem, instance, stop, writes)
        self._addresses = self._locate(self._simulator.image, enter=True)
        self.initial = self._state()
        self._actions = self._ground_actions()
        self.work = _WORK_PER_GROUND_ACTION * (200 + len(task.effects))

    def state_at(self, ending: Ending) -> Array:
        return ending.image.memory[self._locate(ending.image, enter=False)]

    def gaps(self, state: Array) -> dict[Atom, int]:
        """How far each goal is from being met in a state."""
        self._load(state)
        self.work += 2000 * len(self.goals)
        return {goal: self._simulator.gap(*goal) for goal in self.goals}

    def find(self, state: Array, most: dict[Atom, int], seed: int) -> list[int] | None:
        """Ground actions after which each goal is at `most` so far from being met."""
        actions = self._actions._replace(weights=self._weights(seed))
        for greed, budget in _TRIES:
            self._load(state)
            nodes, scratch = self._memory()
            stepper, goals = self._simulator.stepper, self._goals(most)
            node = search.find_plan(stepper, actions, goals, nodes, scratch, greed, budget)
            self.work += _WORK_PER_CALL + int(scratch.work[0])
            if node != search.GAVE_UP:
                break
        if node < 0:
            return None
        plan = list[int]()
        while node:
            plan, node = [int(nodes.actions[node]), *plan], nodes.parents[node]
        return plan

    def warm_up(self, goal: Atom) -> None:
        """Start a search that has no work to spend."""
        self._simulator.gap(*goal)
        search.find_plan(
            self._simulator.stepper, self._actions, self._goals({goal: 0}), *self._memory(), 0, -1
        )

    def _cell(self, atom: Atom) -> int:
        """An atom's number, if the tables of all fluents are laid end to end."""
        shape = self._shapes[atom.variable]
        offset = int(np.ravel_multi_index(atom.objects, shape)) if shape else 0
        return self._starts[atom.variable] + offset

    def _locate(self, image: Image, enter: bool) -> Array:
        addresses = np.zeros(len(self._cells), np.int64)
        for name in self._starts:
            own = self._cells_of(name)
            first, last = np.searchsorted(self._cells, [own.start, own.stop])
            addresses[first:last] = image.addresses(
                name, self._cells[first:last] - own.start, enter
            )
        return addresses

    def _load(self, state: Array) -> None:
        self._simulator.image.memory[self._addresses] = state

    def _state(self) -> Array:
        return self._simulator.image.memory[self._addresses]

    def _apply(self, action: int) -> bool:
        self.work += 2000
        schema, *positions = self._call(action)
        return self._simulator.apply(schema, positions)

    def _call(self, action: int) -> tuple[int, ...]:
        """The number of a ground action's schema, and the positions of that schema's objects."""
        schema = self._task.schemas[action]
        count = len(self._problem.domain.actions[schema].parameters)
        return schema, *(position for _, position in self._task.arguments[action][:count])

    def _goal_cells(self) -> list[Atom]:
        goal, conditions = self._instance.goal, self._instance.conditions
        atoms = [Atom(name, cell) for name in goal for cell in sorted(goal[name].to_dict())]
        for read in reads(*conditions):
            shape = self._shapes.get(read.variable, ())
            cell = tuple(index for index in read.indices if isinstance(index, int))
            if len(cell) == len(shape) and np.less(cell, shape).all():
                atoms.append(Atom(read.variable, cell))
        return [atom for atom in dict.fromkeys(atoms) if atom.variable in self._shapes]

    def _cells_of(self, name: str) -> range:
        return range(self._starts[name], self._starts[name] + math.prod(self._shapes[name]))

    def _ground_actions(self) -> search.Actions:
        task = self._task
        return search.Actions(
            np.array(task.schemas, np.int64),
            Lists.of([self._call(number)[1:] for number in range(len(task.schemas))]),
            np.zeros(0, np.int64),
            Lists.of(task.preconditions),
            Lists.of(task.effects),
            task.needed_by(),
            np.searchsorted(self._cells, task.facts >> 1),
            task.facts & 1,
        )

    def _weights(self, seed: int) -> Array:
        """Of two actions, the one that needs less makes the more general case."""
        domain = self._problem.domain
        weights = np.array(
            [
                _MOVE_WEIGHT if is_move(a, domain) else _WEIGHT + len(a.parameters)
                for a in domain.actions
            ]
        )
        own: Array = weights[self._actions.schemas]
        return own + np.random.default_rng(seed).integers(0, 1 + own // 4) if seed else own

    def _goals(self, most: dict[Atom, int]) -> search.Goals:
        fluents, task = self._problem.domain.fluents, self._task
        facts = {int(task.facts[fact]) >> 1: fact for fact in task.goals}
        return search.Goals(
            np.array([fluents.index(goal.variable) for goal in most]),
            Lists.of([goal.objects for goal in most]),
            np.array(list(most.values())),
            np.array([facts[cell] for cell in map(self._cell, most) if cell in facts], np.int64),
        )

    def _memory(self) -> tuple[search.Nodes, search.Estimates]:
        actions, count = self._actions, min(100_000, _MAX_WORDS // (1 + len(self._cells)) + 2)
        states, table = np.empty((count, len(self._cells)), np.int64), np.zeros(2 * count, np.int32)
        (parents, steps, costs), waiting = (
            np.empty((3, count), np.int64),
            np.empty((count, 2), np.int64),
        )
        nodes = search.Nodes(self._addresses, states, parents, steps, costs, waiting, table)
        facts, entries = len(actions.fact_cells) + 1, len(actions.effects.items)
        sizes = (facts, facts, len(actions.schemas), len(actions.schemas))
        heap = 2 * facts + entries + len(actions.preconditions.items), 2
        return nodes, search.Estimates(*(np.zeros(size, np.int64) for size in (*sizes, heap, 1)))


def example_planner() -> None:
    """The planner for examples."""
    problem = warm_ups.lamps(2)
    planner = Planner(problem, problem.instances[0], np.zeros(1, np.int64))
    planner.warm_up(planner.goals[0])
    gpcore.run(gpcore.Program([gpcore.End()]), problem)
