"""Repairing a program of ways: keep the ways that are right, and learn the missing ones."""

from collections.abc import Iterator

from attrs import evolve

from gpcore import Call, EndFor, Program
from gpcore.toolkit import Instruction
from gpcore_learners.examples.learning import DeadEnd
from gpcore_learners.subgoals.learner import WayLearner
from gpcore_learners.subgoals.writing import write


def repair(given: Program, learner: WayLearner) -> Iterator[Program | None]:
    """New ways follow the old ones. Where that is not enough, so do new loops over the goals."""
    yield given
    if (draft := (yield from learner.learn())) is None:
        _blame_the_first_failure(given, learner)
        return
    draft, solves = (yield from learner.prune(draft)), learner.request.solves
    learned = write(draft, learner.known, given.pointers)
    (our_loops, *old), (their_loops, *new) = _blocks(given), _blocks(learned)
    for loops in (our_loops, their_loops):
        ways = [*old, *(way for way in new if way not in old)]
        if solves(_joined([loops, *ways], learned)):
            break
    else:
        yield learned
        return
    # An old way goes only if a new one for the same action has made it needless.
    for way in [*reversed(ways[len(old) :]), *old]:
        yield None
        others = [other for other in ways if other is not way]
        is_replaced = any(other not in old and _end(other) == _end(way) for other in others)
        if (way not in old or is_replaced) and solves(_joined([loops, *others], learned)):
            ways = others
    yield _joined([loops, *ways], learned)


def _blame_the_first_failure(given: Program, learner: WayLearner) -> None:
    """The learner starts from nothing, so it may be stuck on a task that the program solves."""
    runner = learner.runner(given)
    for passed, instance in enumerate(learner.instances):
        if not learner.run(runner, instance).solved:
            cause = f"the program fails on {instance.name}, and no ways were learned that help"
            advice = "add a small task on which it fails for the same reason"
            learner.best = DeadEnd(passed, given, f"Repairing got stuck: {cause}; {advice}.")
            return


def _blocks(program: Program) -> list[list[Instruction | None]]:
    """The lines before the ways, and those of each way, numbered as if each block came first."""
    starts = [0, *program.ways()]
    stops = [*program.ways(), len(program) - 1]
    return [
        [_shifted(line, -start) for line in program.instructions[start:stop]]
        for start, stop in zip(starts, stops, strict=True)
    ]


def _joined(blocks: list[list[Instruction | None]], like: Program) -> Program:
    lines: list[Instruction | None] = []
    for block in blocks:
        lines += [_shifted(line, len(lines)) for line in block]
    return evolve(like, instructions=[*lines, like.instructions[-1]]).without_spare_pointers()


def _shifted(line: Instruction | None, by: int) -> Instruction | None:
    return EndFor(line.start + by) if isinstance(line, EndFor) else line


def _end(way: list[Instruction | None]) -> str:
    return next((one.action for one in way if isinstance(one, Call)), "")
