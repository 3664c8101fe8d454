"""A generalized planning problem, and the generators of such problems."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial

import numpy as np
from attrs import evolve, field, frozen

from gpcore.errors import InputError, ModelError, at
from gpcore.model.checks import check_cells, check_objects
from gpcore.model.domain import Domain
from gpcore.model.expressions import MAX_VALUE, Operation, parts, reads
from gpcore.model.instance import Cells, Instance
from gpcore.model.numbers import Number, Rational, exact

MAX_OBJECTS = 2**25  # Of one type.


def check_size(domain: Domain, instance: Instance) -> None:
    """Refuse an instance whose cells cannot be numbered in 64 bits."""
    cells = {name: math.prod(instance.shape(types)) for name, types in domain.variables.items()}
    for name, count in cells.items():
        if count > MAX_VALUE // 2:
            raise InputError(f"{name!r} has {count:,} cells, over the limit of 2^62")


def _instances(instances: Iterable[Instance]) -> tuple[Instance, ...]:
    return tuple(instances)


@frozen(slots=False)
class Problem:
    """Instances of one domain, all to be solved by one program.

    `lines` is the usual length of that program, if known. `format` names the format it came in.
    """

    domain: Domain
    instances: tuple[Instance, ...] = field(converter=_instances, repr=lambda all: f"<{len(all)}>")
    lines: int | None = None
    format: str = field(default="", eq=False)

    def __attrs_post_init__(self) -> None:
        for instance in self.instances:
            if not isinstance(instance, Instance):
                raise ModelError(f"{instance!r:.60} is not a gpcore.Instance")
            instance.remember(("checked", self.domain.key), partial(self._check, instance))

    def _check(self, instance: Instance) -> None:
        with at(instance.name):
            check_objects(self.domain, instance)
            check_size(self.domain, instance)
            check_cells(self.domain, instance)

    @cached_property
    def predicates(self) -> tuple[str, ...]:
        """The variables that only ever hold 0 or 1."""
        effects = [effect for action in self.domain.actions for effect in action.effects]
        numeric = {e.left.variable for e in effects if e.operator != "=" or e.right not in (0, 1)}
        numeric |= self.domain.scales.keys()
        for instance in self.instances:
            for name, cells in (*instance.init.items(), *instance.goal.items()):
                if name not in numeric and (cells.values >> 1).any():
                    numeric.add(name)
        return tuple(name for name in self.domain.variables if name not in numeric)

    @cached_property
    def is_propositional(self) -> bool:
        """Whether all but costs is said in predicates, so that objects' order need mean nothing."""
        domain = self.domain
        used = reads(
            *(f for action in domain.actions for f in action.preconditions + action.effects)
        )
        costs = reads(*(action.cost for action in domain.actions if action.cost is not None))
        only_costs = {read.variable for read in costs} - {read.variable for read in used}
        has_more = domain.pointers or any(instance.conditions for instance in self.instances)
        return not has_more and domain.variables.keys() <= {*self.predicates, *only_costs}

    @cached_property
    def has_decimals(self) -> bool:
        """Whether some number, or some result on the way, may be other than an integer."""
        formulas = [formula for action in self.domain.actions for formula in action.formulas]
        formulas += [condition for one in self.instances for condition in one.conditions]
        return bool(self.domain.scales or self.domain.precision) or any(
            isinstance(part, Rational) or (isinstance(part, Operation) and part.operator == "/")
            for formula in formulas
            for part in parts(formula)
        )

    def require_instances(self) -> tuple[Instance, ...]:
        if not self.instances:
            raise InputError(
                f"the source holds the domain {self.domain.name}, but no instance of it"
            )
        return self.instances

    def only_instance(self) -> Instance:
        if (count := len(self.require_instances())) > 1:
            raise InputError(f"a plan is for one problem, but the source holds {count:,}: name one")
        return self.instances[0]

    def has_unit_costs(self, instance: Instance) -> bool:
        return not instance.counts_costs or all(one.cost is None for one in self.domain.actions)

    def total_cost(self, instance: Instance, spent: int) -> Number:
        """Of a plan on which the machine has spent so much."""
        return exact(instance.initial_cost + exact(spent, self.domain.cost_scale))

    def size(self, instance: Instance) -> tuple[int, int]:
        """A key that orders instances from small to large."""
        objects = sum(map(len, instance.objects.values()))
        stated = (*instance.init.values(), *instance.goal.values())
        return objects, sum(len(cells.values) for cells in stated)

    def shuffled(self, instance: Instance, random: np.random.Generator) -> Instance:
        """The same instance with its objects in another order. Constants stay first."""
        everything = dict.fromkeys(name for names in instance.objects.values() for name in names)
        rank = dict(zip(everything, random.permutation(len(everything)).tolist(), strict=True))
        rank |= {name: k - len(rank) for k, name in enumerate(self.domain.constants)}
        orders = {
            type: np.argsort([rank[name] for name in names])
            for type, names in instance.objects.items()
        }

        def moved(name: str, cells: Cells) -> Cells:
            indices = cells.indices.copy()
            for axis, type in enumerate(self.domain.variables[name]):
                indices[:, axis] = np.argsort(orders[type])[indices[:, axis]]
            return evolve(cells, indices=indices)

        return evolve(
            instance,
            name=f"{instance.name} (shuffled)",
            objects={t: tuple(str(instance.objects[t][k]) for k in o) for t, o in orders.items()},
            init={name: moved(name, cells) for name, cells in instance.init.items()},
            goal={name: moved(name, cells) for name, cells in instance.goal.items()},
        )


@frozen
class Generator:
    """What a domain plugin gives: a domain, and `make(size, random)` for its instances.

    `training` and `validation` are the usual sizes, and `lines` the usual length of a program.
    """

    domain: Domain
    make: Callable[[int, np.random.Generator], Instance]
    training: Sequence[int]
    validation: Sequence[int]
    lines: int | None = None

    def problem(self, sizes: Iterable[int], seed: int = 0, held_out: bool = False) -> Problem:
        """An instance of each size. Each depends only on its size, its repeats and the seed.

        Those that are `held_out` get other random numbers.
        """
        instances, seen = [], dict[int, int]()
        for size in sizes:
            repeat = seen[size] = seen.get(size, -1) + 1
            entropy = [seed, size, repeat, 1] if held_out else [seed, size, repeat]
            instance = self.make(size, np.random.default_rng(entropy))
            name = f"{self.domain.name}-{size}" + (f"-{repeat + 1}" if repeat else "")
            instances.append(evolve(instance, name=name))
        return Problem(self.domain, instances, self.lines)
