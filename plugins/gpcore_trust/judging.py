"""What practice tasks say about a program. They rank programs, but never decide on a solution."""

from functools import cache, partial

from attrs import evolve

from gpcore import Program
from gpcore.errors import counted
from gpcore.toolkit import Appraisal, Request, Runner
from gpcore_tasks import first_tasks
from gpcore_trust.doubts import Concern
from gpcore_trust.evidence import appraise
from gpcore_trust.reviewing import review

_MOST_WORK = 5_000_000


def review_with_practice(solution: Program, request: Request) -> tuple[Program, list[str]]:
    """A line that only practice tasks need is not needless."""
    failed = cache(partial(failures_in_practice, solution, request))
    return review(solution, request, lambda cut: failures_in_practice(cut, request) <= failed())


def with_practice(program: Program, request: Request) -> Appraisal:
    """The usual appraisal, and how the program does on the practice tasks."""
    evidence, doubts = appraise(program, request)
    if not (tasks := first_tasks(request)):
        return Appraisal(evidence, doubts)
    failed = failures_in_practice(program, request)
    # A random walk may end where no real task starts. Enough real ones outweigh a few of those.
    has_enough_sizes = Concern.FEW_SIZES not in map(Concern.of, doubts)
    if failed > (len(tasks) / 3 if has_enough_sizes else 0):
        share = f"{failed} of {len(tasks)}"
        doubt = f"{Concern.FAILS_IN_PRACTICE} ({share}): give instances with other starts"
        doubts = [*doubts, doubt]
        if not has_enough_sizes and failed > len(tasks) / 2:
            doubts.append(f"{Concern.FITS_ONLY_THESE}: give more of them")
        return Appraisal(evidence, doubts)
    solved = f"{len(tasks) - failed} of {counted(len(tasks), 'practice task')}"
    return Appraisal(f"{evidence} It solves {solved} that gpcore has made from them.", doubts)


def after_practice(program: Program, request: Request) -> Appraisal:
    evidence = "It was learned on small practice tasks that gpcore has cut from the given ones."
    return by_size_alone(program, request)._replace(evidence=evidence)


def by_size_alone(program: Program, request: Request) -> Appraisal:
    """The given instances are too large to run parts and variations of a program on."""
    problem = request.problem
    sizes = len(set(map(problem.size, problem.instances)))
    evidence = "The given instances are too large to try variations of them."
    doubt = (
        f"{Concern.FEW_SIZES} {counted(sizes, 'size')} of instance: give others, with other starts"
    )
    return Appraisal(evidence, [doubt] if sizes < 3 else [])


def failures_in_practice(program: Program, request: Request) -> int:
    if not (tasks := first_tasks(request)):
        return 0
    runner = Runner(program, evolve(request.problem, instances=tasks), request.engine.watchdog)
    return sum(not runner.ending(one, _MOST_WORK).solved for one in tasks)
