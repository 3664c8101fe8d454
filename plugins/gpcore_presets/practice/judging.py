"""What practice tasks say about a program. They rank programs, but never decide on a solution."""

from attrs import evolve

from gpcore import Program
from gpcore.toolkit import Appraisal, Request, Runner, counted
from gpcore_presets.evidence import FEW_SIZES, appraise
from gpcore_presets.practice.tasks import first_tasks

FAILS_IN_PRACTICE = "it fails on practice tasks that gpcore has made from the given ones"
_MOST_WORK = 5_000_000


def with_practice(program: Program, request: Request) -> Appraisal:
    """The usual appraisal, and how the program does on the practice tasks."""
    evidence, doubts = appraise(program, request)
    if not (tasks := first_tasks(request)):
        return Appraisal(evidence, doubts)
    runner = Runner(program, evolve(request.problem, instances=tasks), request.engine.watchdog)
    if failed := sum(not runner.ending(one, _MOST_WORK).solved for one in tasks):
        doubt = f"{FAILS_IN_PRACTICE} ({failed} of {len(tasks)}): give instances with other starts"
        return Appraisal(evidence, [*doubts, doubt])
    made = f"It also solves {counted(len(tasks), 'practice task')} that gpcore has made from them."
    return Appraisal(f"{evidence} {made}", doubts)


def after_practice(program: Program, request: Request) -> Appraisal:
    """The given instances are too large to run parts and variations of a program on."""
    problem = request.problem
    sizes = len(set(map(problem.size, problem.instances)))
    evidence = "It was learned on small practice tasks that gpcore has cut from the given ones."
    doubt = f"{FEW_SIZES} {counted(sizes, 'size')} of instance: give others, with other starts"
    return Appraisal(evidence, [doubt] if sizes < 3 else [])
