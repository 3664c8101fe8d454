"""The paper's search as a solver: its figures, its saved state, and what it says when it ends."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
from attrs import asdict

from gpcore.errors import InputError, counted
from gpcore.model.instance import Array
from gpcore.programs.instructions import End
from gpcore.programs.program import Program
from gpcore.search.batch import Batch
from gpcore.search.bfgp import Search
from gpcore.search.frontier import Frontier
from gpcore.search.statistics import Statistics
from gpcore.solving.player import pack, unpack
from gpcore.solving.preparing import PreparingSearch
from gpcore.solving.request import Request


class SearchSolver(PreparingSearch):
    """Its request must give the lines, a language, heuristics and an open list."""

    def __init__(self, request: Request) -> None:
        super().__init__(request.problem, request.options, request.engine)

    @property
    def saves_at_any_time(self) -> bool:
        """A heuristic's state may be ahead of the frontier during a step."""
        return not self.scorer.costs.have_state

    @property
    def dropped_nodes(self) -> int:
        return self.frontier.dropped

    @property
    def finished(self) -> bool:
        return not self.frontier

    @property
    def work(self) -> int:
        return self.statistics.work

    @property
    def expanded(self) -> int:
        return self.statistics.expanded

    @property
    def evaluated(self) -> int:
        return self.statistics.evaluated

    @property
    def open(self) -> int:
        return len(self.frontier)

    @property
    def best_distance(self) -> float:
        return self.statistics.best_distance

    def run(self, programs: Array) -> Batch:
        """Those of some programs, as rows of the language's numbers, that do not fail."""
        expander, count = self.scorer.expander, len(self.language.instructions)
        return Batch.of(expander, self.space.checked_rows(programs, count))

    def warm_up(self) -> None:
        """Run no program and an empty one, which loads the kernels."""
        next(self.frontier_of_root().pop([1]))
        self.scorer.expander.evaluate(np.zeros((0, self.space.lines), np.uint16))
        self.examples.counterexample(Program([End()]))

    def save(self, part: Frontier | None = None) -> dict[str, Array]:
        """The search as plain arrays, with its frontier or with a `part` taken out of that."""
        seen = self.scorer.seen
        return (self.frontier if part is None else part).save() | {
            **self.scorer.costs.save(),
            "instructions": pack(list(map(str, self.language.instructions))),
            "statistics": pack(asdict(self.statistics)),
            "active": np.array(self.scorer.active),
            "seen": np.array([list(seen), list(seen.values())], np.int64),
        }

    def load(self, saved: Mapping[str, Array]) -> None:
        """Become what a search of the same problem and options was when it was saved."""
        self.frontier, self.statistics = self.read(saved)
        if tuple(saved["active"]) != self.scorer.active:
            self.scorer = self.new_scorer(saved["active"].tolist())
        self.scorer.costs.load(saved)
        self.scorer.seen = dict(zip(*saved["seen"].tolist(), strict=True))

    def read(self, saved: Mapping[str, Array]) -> tuple[Frontier, Statistics]:
        """A saved frontier and its statistics, in the numbers that the instructions have here."""
        statistics = Statistics(**unpack(saved["statistics"]))
        numbers = {str(item): k for k, item in enumerate(self.language.instructions)}
        stored = unpack(saved["instructions"])
        try:
            self._check(saved, len(stored), statistics.best)
        except ValueError as error:
            raise InputError(f"the checkpoint is damaged: {error}") from None
        if stored != list(numbers):
            for text in set(stored) - set(numbers):
                raise InputError(f"the language no longer has the instruction {text!r}")
            renumbered = np.array([numbers[text] for text in stored], np.uint16)
            saved = {**saved, "programs": renumbered[saved["programs"]]}
            statistics.best = renumbered[statistics.best].tolist()
        frontier = self.new_frontier()
        frontier.load(saved)
        return frontier, statistics

    def _check(self, saved: Mapping[str, Array], instructions: int, best: Sequence[int]) -> None:
        """The kernels take these numbers on trust."""
        space, slots = self.space, len(saved["nodes"])
        for programs in (saved["programs"], *([[best]] if best else ())):
            space.checked_rows(programs, instructions)
        if saved["programs"].dtype != np.uint16 or saved["lines"].dtype != np.int8:
            raise ValueError("its programs have another type of number")
        if not len(saved["programs"]) == len(saved["lines"]) == slots:
            raise ValueError("its tables differ in length")
        ends = {"lines": space.lines, "free": slots, "taken": slots}
        for name, end in (ends | {"active": len(self.examples.instances)}).items():
            if ((saved[name] < 0) | (saved[name] >= end)).any():
                raise ValueError(f"a number in {name!r} is out of range")

    def closest(self) -> tuple[float, Program] | None:
        """The best partial program, and the distance that it leaves for each goal.

        Searches have different active instances, so their whole distances do not compare.
        """
        goals = sum(one.goal_cell_count for one in self.scorer.expander.instances)
        left = self.best_distance / (1 + goals)
        if self.statistics.best:
            with suppress(InputError):
                row = np.array(self.statistics.best)
                return left, self.space.decode(row, self.language.instructions)
        return None

    @staticmethod
    def explain(searches: Sequence["SearchSolver"]) -> Iterator[str]:
        """What `exhausted` rests on: for each language, its widest search."""
        ordered = sorted(searches, key=_width)
        widest = {one.options.language.name: one for one in ordered if one.options.language}
        for name, search in widest.items():
            space, done = search.space, search.statistics
            given = " that completes the sketch" * space.is_sketch
            pointers = ", ".join(space.pointers) or "none"
            bounds = f"{space.lines} lines (pointers: {pointers})"
            if dropped := sum(one.dropped_nodes for one in searches):
                yield (
                    f"No {name} program{given} was found in {bounds}, but there may be one: "
                    f"the open list has dropped {counted(dropped, 'node')}."
                )
                continue
            yield f"No {name} program{given} fits in {bounds}."
            if search.language.restrictions:
                yield f"That language leaves out: {'; '.join(search.language.restrictions)}."
            if search.options.shuffles:
                yield "Programs that depend on the order of objects were dropped (--shuffles)."
            budget = max(search.examples.bounds(one).steps for one in search.examples.instances)
            yield (
                f"{done.cut_by_value:,} programs were dropped for a value past "
                f"{search.examples.max_value:,} (--max-value), {done.cut_by_steps:,} for a step "
                f"budget of up to {budget:,} (--max-steps), and {done.cut_by_cost:,} as a "
                "heuristic's dead ends."
            )
        has_dropped = any(one.dropped_nodes for one in searches)
        yield "Let the open list keep more." if has_dropped else "Try more --lines or --pointers."


def _width(search: Search) -> tuple[int, ...]:
    return search.space.lines, len(search.space.pointers), -len(search.language.restrictions)
