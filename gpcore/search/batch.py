"""What a heuristic sees: some programs, and where each halted on each instance."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast, get_args

import numpy as np

from gpcore.machine.kernels import layout as m
from gpcore.model.instance import Array, Instance
from gpcore.model.problem import Problem
from gpcore.programs.instructions import Branch, EndFor, EndIf, Instruction, Later, Loop
from gpcore.programs.program import Program

if TYPE_CHECKING:  # They import Numba.
    from gpcore.search.children import Children
    from gpcore.search.expander import Expander

T = TypeVar("T")


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


class Batch:
    """Read-only arrays with a row for each program. Costly ones are made only when asked for.

    programs      [program, line]      an index into `instructions`; 0 is an undefined line
    lines         [program]            PC-max: the highest line at which some instance halted
    distance      [program]            the sum of `distances` over the instances
    """

    def __init__(self, expander: "Expander", children: "Children") -> None:
        self._expander, self._children = expander, children
        self.problem: Problem = expander.space.problem
        self.pointer_types: Mapping[str, str] = expander.space.pointers
        self.instances: Sequence[Instance] = expander.instances
        self.instructions: Sequence[Instruction | None] = expander.instructions
        self.programs, self.lines = _read_only(children.programs), _read_only(children.lines)
        self.distance = _read_only(children.totals)
        self.origins: Array = np.arange(len(children.programs))
        self.work = self._work_of_runs = 0
        self._closed: Batch | None = None

    @classmethod
    def of(cls, expander: "Expander", programs: Array) -> "Batch":
        """Those of some whole programs that do not fail."""
        children, tally = expander.evaluate(programs)
        batch = cls(expander, children)
        batch.origins, batch._work_of_runs = children.parents.astype(np.int64), tally[-1]
        return batch

    def __len__(self) -> int:
        return len(self.programs)

    @property
    def parents(self) -> Array:
        """[program]: a number that siblings share: the parent's place in the expanded batch."""
        return _read_only(self._children.parents)

    def program(self, row: int) -> Program:
        """One of the programs, as an object."""
        return self._expander.space.decode(self.programs[row], self.instructions)

    def take(self, rows: Array) -> "Batch":
        """A batch of some of the programs."""
        some = Batch(self._expander, type(self._children)(*(part[rows] for part in self._children)))
        if self._closed is not None:
            rows = np.arange(len(self))[rows]
            if np.isin(rows, self._closed.origins).all():
                some._closed = self._closed.take(np.searchsorted(self._closed.origins, rows))
        return some

    def without(self, mask: Array) -> "Batch":
        """A batch of the programs that a mask does not mark."""
        return self.take(~mask) if mask.any() else self

    def run(self, programs: Array) -> "Batch":
        """A batch of other programs over the same instructions, without those that fail.

        Its `origins` are the rows of `programs` that are left.
        """
        return self._run(self._expander.space.checked_rows(programs, len(self.instructions)))

    def _run(self, programs: Array) -> "Batch":
        others = Batch.of(self._expander, programs)
        self.charge(others._work_of_runs)
        return others

    def closed(self) -> "Batch":
        """What `run` gives for the programs with their open blocks closed on the next lines."""
        if self._closed is not None:  # The charge is the same, so that turns do not depend on it.
            self.charge(self._closed._children.work.sum())
            return self._closed
        programs, line = self.programs * ~self.holds(Later), self.lines.astype(np.int64)
        is_open, closers = self.open_blocks, self.shared("closers", self._closers)
        for start in np.flatnonzero(is_open.any(axis=0))[::-1]:
            closer = closers[start, self.holds(Branch)[:, start].astype(np.intp)]
            fits = is_open[:, start] & (closer > 0) & (programs[np.arange(len(self)), line] == 0)
            programs[fits, line[fits]] = closer[fits]
            line += fits
        self._closed = self._run(programs)
        return self._closed

    @property
    def loop_ends(self) -> Array:
        """[program, line]: where the loop that opens on the line has its `endfor`.

        That is the last line for a loop that is still open, and 0 where no loop opens.
        """
        return self._ends(get_args(Loop), EndFor)

    @property
    def open_loops(self) -> Array:
        """[program, line]: whether the line opens a loop that has no `endfor` yet."""
        return np.asarray(self.loop_ends >= max(1, self.programs.shape[1] - 1))

    @property
    def open_blocks(self) -> Array:
        """[program, line]: whether the line opens a loop or an `if` that is not closed yet."""
        last = max(1, self.programs.shape[1] - 1)
        return np.asarray(self._ends((*get_args(Loop), Branch), EndFor, EndIf) >= last)

    def holds(self, *classes: type) -> Array:
        """[program, line]: whether the line holds an instruction of one of these classes."""
        return self._by_instruction(classes, lambda item: isinstance(item, classes))

    @property
    def distances(self) -> Array:
        """[program, instance]: the squared distance to the goal."""
        return self._kept("distances")[:, :, 0]

    @property
    def halting_lines(self) -> Array:
        """[program, instance]: the undefined line or the `end` at which the execution stopped."""
        lines = self._register(m.LINE)
        return _read_only(np.maximum(lines, ~lines))

    @property
    def steps(self) -> Array:
        """[program, instance]: the lines executed."""
        return self._register(m.STEPS)

    @property
    def plan_lengths(self) -> Array:
        """[program, instance]: the actions and pointer instructions applied."""
        return self._register(m.LENGTH)

    @property
    def line_counts(self) -> Array:
        """[program, instance, line]: how often the line was run."""
        return self._profile[0]

    @property
    def changed(self) -> Array:
        """[program, instance, cell]: whether a cell of `state` ever left its first value."""
        return self._profile[1]

    @property
    def pointers(self) -> Array:
        """[program, instance, pointer]: positions, in the order of `pointer_types`."""
        return self._kept("pointers")

    def state(self, instance: int) -> Array:
        """[program, cell]: the tables of `domain.fluents`, flattened and end to end."""
        memory = self._expander.memories[instance]
        return self._kept("cells")[:, instance, : memory[m.STATE_END] - memory[m.STATE_AT]]

    @property
    def truths(self) -> Array:
        """[program, instance, cell]: whether each cell of `state` is other than 0.

        It is far quicker to get. Rows are padded with False, to a multiple of eight.
        """
        return self._kept("truths")

    @property
    def variables(self) -> Mapping[str, Array]:
        """By variable or pointer: [program, instance, *indices], padded with zeros."""
        return _Tables(self._names(), self._variable)

    @property
    def goals(self) -> Mapping[str, Array]:
        """By variable or pointer that has a goal: [instance, *indices], masked where none."""
        wanted = [n for n in self._names() if any(n in one.goal for one in self.instances)]
        return _Tables(wanted, self._goal)

    def shared(self, key: Hashable, make: Callable[[], T]) -> T:
        """What `make` gives, made once for all batches and heuristics on these instances."""
        tables = self._expander.tables
        if key not in tables:
            tables[key] = make()
        return cast(T, tables[key])

    def charge(self, work: int) -> None:
        """Tell the portfolio of costly work, in units of about one machine step."""
        self.work += int(work)

    @cached_property
    def _profile(self) -> tuple[Array, Array]:
        counts, changed, work = self._expander.profile(self.programs)
        self.charge(work)
        return _read_only(counts), _read_only(changed)

    def _ends(self, openers: tuple[type, ...], *closers: type) -> Array:
        last = self.programs.shape[1] - 1

        def start(item: Any) -> int:
            return int(item.start) if type(item) in closers else last

        starts = self._by_instruction(("starts", closers), start)
        ends: Array = self.holds(*openers) * last
        ends[np.arange(len(self))[:, None], starts] = np.arange(last + 1)
        ends[:, last] = 0  # All lines but the closers have written here.
        return ends

    def _closers(self) -> Array:
        """[line, 2]: the numbers of the `endfor` and of the `endif` for each line, or 0."""
        numbers = np.zeros((self.programs.shape[1], 2), np.uint16)
        for number, item in enumerate(self.instructions):
            if isinstance(item, EndFor | EndIf):
                numbers[item.start, int(isinstance(item, EndIf))] = number
        return numbers

    def _by_instruction(self, key: Hashable, trait: Callable[[Any], int]) -> Array:
        table = self.shared(key, lambda: np.array(list(map(trait, self.instructions))))
        return table.take(self.programs)

    def _names(self) -> list[str]:
        return [*self.problem.domain.variables, *self.pointer_types]

    def _register(self, address: int) -> Array:
        return self._kept("registers")[:, :, address - m.LINE]

    def _kept(self, part: str) -> Array:
        if not self._expander.has(self._children, part):
            self._expander.keeps.add(part)
            children, _ = self._expander.evaluate(self.programs)
            self._children = children._replace(parents=self._children.parents)
        return _read_only(getattr(self._children, part))

    def _shapes(self, name: str) -> tuple[list[tuple[int, ...]], tuple[int, ...]]:
        types = self.problem.domain.variables.get(name, ())
        shapes = [instance.shape(types) for instance in self.instances]
        return shapes, tuple(map(max, zip(*shapes, strict=True)))

    def _variable(self, name: str) -> Array:
        map = self._expander.map
        if name in map.pointers:
            return self.pointers[:, :, list(map.pointers).index(name)]
        shapes, largest = self._shapes(name)
        if name not in self.problem.domain.fluents:
            return np.broadcast_to(
                self._stated("init", name).filled(0), (len(self), len(shapes), *largest)
            )
        padded = np.zeros((len(self), len(shapes), *largest), np.int64)
        for k, (shape, memory) in enumerate(zip(shapes, self._expander.memories, strict=True)):
            start = memory[map.table(name)] - memory[m.STATE_AT]
            cells = self.state(k)[:, start : start + math.prod(shape)]
            padded[:, k][(slice(None), *(slice(size) for size in shape))] = cells.reshape(
                len(self), *shape
            )
        return _read_only(padded)

    def _goal(self, name: str) -> Array:
        return _read_only(self._stated("goal", name))

    def _stated(self, part: str, name: str) -> Any:
        def make() -> Any:
            shape = (len(self.instances), *self._shapes(name)[1])
            table = np.ma.array(np.zeros(shape, np.int64), mask=True)
            for k, instance in enumerate(self.instances):
                if cells := getattr(instance, part).get(name):
                    table[(np.full(len(cells.values), k), *cells.indices.T)] = cells.values
            return table

        return self.shared((part, name), make)


class _Tables(Mapping[str, Array]):
    def __init__(self, names: Sequence[str], make: Callable[[str], Array]) -> None:
        self._names, self._make = names, make

    def __getitem__(self, name: str) -> Array:
        if name not in self._names:
            raise KeyError(f"there is no {name!r} among {', '.join(self._names)}")
        return self._make(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def per_program(heuristic: Callable[..., float]) -> Callable[..., list[float]]:
    """Decorate a heuristic that takes one `Program` and returns one number."""

    @wraps(heuristic)
    def over_batch(batch: Batch, **options: Any) -> list[float]:
        return [heuristic(batch.program(row), **options) for row in range(len(batch))]

    return over_batch
