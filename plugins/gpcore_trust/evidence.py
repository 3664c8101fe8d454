"""Weighing the evidence that a solution generalizes. Each doubt says what would settle it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from attrs import evolve

from gpcore import Case, InputError, Instance, Problem, Program
from gpcore.errors import counted
from gpcore.search.examples import step_budget
from gpcore.toolkit import Appraisal, Request, Runner, operands, reads
from gpcore_tasks import ENOUGH_TASKS, clues
from gpcore_trust import variations
from gpcore_trust.doubts import Concern
from gpcore_trust.rivals import Rivals

_ENOUGH_SIZES = 3
_MOST_LINES_OF_CASES, _MOST_WORK_PER_ACTION = 55, 2000
# If so large a share of reordered examples is solved, order seems not to matter. A single number
# is far likelier than a list to come out right by chance.
_MOST_FOR_LISTS, _MOST_FOR_NUMBERS = 0.25, 0.6


def glance(program: Program, request: Request) -> Appraisal:
    """What can be said without running anything but the program itself."""
    scales = _Scales(program, request)
    return Appraisal(scales.summary(), list(scales.on_its_face()))


def by_form_alone(program: Program, request: Request) -> Appraisal:
    """The given instances are too large to run parts and variations of a program on."""
    problem = request.problem
    sizes = len(set(map(problem.size, problem.instances)))
    few = (
        f"{Concern.FEW_SIZES} {counted(sizes, 'size')} of instance: give others, with other starts"
    )
    evidence = "The given instances are too large to try variations of them."
    doubts = [few] if sizes < _ENOUGH_SIZES else []
    return Appraisal(evidence, [*doubts, *_on_its_length(program)])


def appraise(
    program: Program, request: Request, rivals: Rivals | None = None, guesses: bool = True
) -> Appraisal:
    """Also try it on variations of the instances. With `guesses`, look for further signs."""
    scales = _Scales(program, request)
    minds_sizes = guesses or len(request.problem.instances) < ENOUGH_TASKS
    doubts = [*scales.on_its_face(minds_sizes), *_on_its_length(program), *scales.on_its_speed()]
    if guesses:
        doubts += scales.on_its_parts()
    doubts += scales.on_variations(with_fewer_goals=guesses)
    if guesses:
        doubts += (rivals or Rivals(request)).doubts(program)
    return Appraisal(scales.summary(), doubts)


def _on_its_length(program: Program) -> Iterator[str]:
    """Cases can list every situation that small tasks have."""
    if program.has_cases and len(program) > _MOST_LINES_OF_CASES:
        yield f"{Concern.MANY_CASES}: give larger instances, in which those combine in new ways"


class _Scales:
    def __init__(self, program: Program, request: Request) -> None:
        self._program, self._request, self._problem = program, request, request.problem
        self._instances = sorted(self._problem.instances, key=self._problem.size)
        self._steps = request.options.max_steps or step_budget(self._problem, self._instances[-1])
        runner = self._runner(program, self._problem)
        figures = [(end.length, end.work) for end in map(runner.ending, self._instances)]
        self._lengths, self._efforts = zip(*figures, strict=True)
        self._work = 20 * max(self._efforts) + 10_000  # Allowed to any other run.
        self._findings: list[str] = []

    def summary(self) -> str:
        count, sizes = len(self._instances), self._sizes()
        instances = f"{counted(count, 'instance')} of {counted(sizes, 'size')}"
        return "; ".join([f"Evidence: {instances}", *self._findings]) + "."

    def on_its_face(self, minds_sizes: bool = True) -> Iterator[str]:
        if not any(self._lengths):
            yield f"{Concern.SOLVED_AT_START}: give an instance in which there is work to do"
        elif minds_sizes and (sizes := self._sizes()) < _ENOUGH_SIZES:
            count = "one size" if sizes == 1 else "two sizes"
            yield (
                f"{Concern.FEW_SIZES} {count} of instance: give some "
                f"that are larger than {self._instances[-1].name}, with more goals and other starts"
            )
        if not self._program.has_loop() and len(set(map(self._problem.size, self._instances))) > 1:
            yield f"{Concern.NO_LOOP}: an instance with twice as many objects would settle it"
        if self._copies_the_goal():
            yield f"{Concern.COPIES_GOAL}: run it on an example whose goal is left empty"

    def on_its_speed(self) -> Iterator[str]:
        largest = slice(len(self._instances) * 3 // 4, None)
        most = _MOST_WORK_PER_ACTION * max(1, sum(self._lengths[largest]))
        if self._program.has_cases and sum(self._efforts[largest]) > most:
            name = self._instances[-1].name
            yield f"{Concern.CRAWLS}: time it on an instance that is larger than {name}"

    def on_its_parts(self) -> Iterator[str]:
        """If one instance alone calls for some part, others may call for parts that it lacks."""
        if len(self._instances) == 1:
            return
        for name, rest in _without_each_part(self._program):
            failures = list(islice(self._failures(rest, self._problem, self._instances[::-1]), 2))
            if len(failures) == 1:
                yield (
                    f"{Concern.NEEDED_ONCE} {name}, so other situations may be missing: "
                    f"give more instances like {failures[0].name}"
                )
                return
        self._findings.append("no part of the program rests on a single one")

    def on_variations(self, with_fewer_goals: bool) -> Iterator[str]:
        problem, seed = self._problem, self._request.options.seed or 0
        fewer = (
            variations.with_fewer_goals(problem, self._instances, seed) if with_fewer_goals else []
        )
        reordered = variations.reordered(problem, self._instances, seed)
        varied = evolve(problem, instances=[*fewer, *reordered])
        if not varied.instances:
            return
        failed = list(self._failures(self._program, varied, varied.instances))
        if one := next((one for one in failed if any(one is own for own in fewer)), None):
            goal = variations.describe(one.goal, problem, one, one.conditions)
            wanted = f"only the goal {goal}" if goal else "an empty goal"
            yield f"{Concern.NEEDS_ALL_GOALS}: give {one.name} once more, with {wanted}"
        wrong = [one for one in failed if any(one is own for own in reordered)]
        if problem.is_propositional and (wrong or self._fails_reordered()):
            yield f"{Concern.NEEDS_ORDER}: give an instance with its objects in another order"
        elif wrong and len(wrong) <= len(reordered) * (1 - self._most(wrong[0])):
            start = variations.describe(wrong[0].init, problem, wrong[0])
            advice = f"give the example that starts with {start}"
            yield f"{Concern.NEEDS_ORDER}, but only now and then: {advice}"
        elif not failed:
            self._findings.append(f"it also solves {len(varied.instances)} variations of them")

    def _most(self, instance: Instance) -> float:
        has_lists = any(self._problem.domain.variables[name] for name in instance.goal)
        return _MOST_FOR_LISTS if has_lists else _MOST_FOR_NUMBERS

    def _sizes(self) -> int:
        """A number may be what makes an instance large, which shows in the work that it takes."""
        is_counted = self._problem.is_propositional
        pairs = zip(self._instances, self._efforts, strict=True)
        return len({(self._problem.size(one), is_counted or effort) for one, effort in pairs})

    def _copies_the_goal(self) -> bool:
        own = reads(*(operand for line in self._program.instructions for operand in operands(line)))
        ignored = clues(self._problem) - {read.variable for read in own}
        return bool(ignored) and any(read.goal for read in own)

    def _fails_reordered(self) -> bool:
        """On the small instances too, unless the search has seen to that."""
        request, options = self._request, self._request.options
        shuffling = evolve(request, options=evolve(options, shuffles=2))
        return not options.shuffles and not shuffling.solves(self._program)

    def _failures(
        self, program: Program, problem: Problem, instances: Sequence[Instance]
    ) -> Iterator[Instance]:
        runner = self._runner(program, problem, self._work)
        return (one for one in instances if not runner.ending(one, self._work).solved)

    def _runner(self, program: Program, problem: Problem, steps: int | None = None) -> Runner:
        return Runner(program, problem, self._request.engine.watchdog, steps or self._steps)


def _without_each_part(program: Program) -> Iterator[tuple[str, Program]]:
    """The parts are a program's ways, or its cases, or else its lines."""
    ends = program.block_ends()
    for start, end in program.ways().items():
        yield f"the way on line {start}", program.spliced(start, end)
    cases = [start for start in ends if isinstance(program.instructions[start], Case)]
    for start in cases:
        yield f"the case on line {start}", program.spliced(start, ends[start] + 1)
    for line in range(0 if cases or program.has_needs else len(program) - 1):
        with suppress(InputError):  # The line may open or close a block.
            yield f"line {line}", program.spliced(line, line + 1)
