"""What a search that was stopped has learned, and what to try next."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from gpcore.errors import InputError
from gpcore.host.watchdog import INTERRUPTED, Stopped, Watchdog
from gpcore.machine.runner import BareRunner
from gpcore.model.instance import Instance
from gpcore.model.problem import Problem
from gpcore.programs.program import Program
from gpcore.solving.turns import Turns

_SECONDS = 0.2  # For all the runs together, as the limit has been reached already.
_MAX_WORK = 200_000
_MANY_OBJECTS = 50


class Achievement(NamedTuple):
    """What a program does on the smallest instances. The counts are of goals, by variable."""

    program: Program
    tried: int
    solved: int
    acts: bool
    unmet_before: Counter[str]
    unmet_after: Counter[str]

    @property
    def merit(self) -> tuple[int, float]:
        return self.solved, 1 - self.unmet_after.total() / max(1, self.unmet_before.total())


def stop_report(turns: Turns, reason: str) -> tuple[Program | None, list[str]]:
    """The best partial program, if it does anything, and the notes."""
    problem = turns.request.problem
    found = _measure(_closest(turns), problem)
    best = max((one for one in found if one.acts), key=lambda one: one.merit, default=None)
    notes = list(_in_words(best, problem)) if best else ["No program so far does anything useful."]
    return best and best.program, [*notes, *hints(turns), *_advice(turns, reason, best)]


def _closest(turns: Turns) -> list[Program]:
    """The best program of each solver."""
    best: dict[str, tuple[float, Program]] = {}
    for player in turns.started:
        with player.member.solver.blamed():
            if hasattr(player.solver, "closest") and (closest := player.solver.closest()):
                distance, program = float(closest[0]), closest[1]
                if not isinstance(program, Program):
                    raise TypeError(f"closest() gave {program!r:.60}, not a gpcore.Program")
                name = player.member.solver.name
                if any(program.instructions[:-1]) and distance < best.get(name, (float("inf"),))[0]:
                    best[name] = distance, program
    return [program for _, program in best.values()]


def _measure(programs: Sequence[Program], problem: Problem) -> list[Achievement]:
    """Run the programs on the same instances, from the smallest, for as long as there is time."""
    found = [Achievement(one, 0, 0, False, Counter(), Counter()) for one in programs]
    watchdog = Watchdog(_SECONDS, float("inf"))
    with suppress(Stopped, InputError), watchdog.watching():
        runners = [BareRunner(program, problem, watchdog, _MAX_WORK) for program in programs]
        for instance in sorted(problem.instances, key=problem.size):
            found = [_and_on(instance, *pair) for pair in zip(found, runners, strict=True)]
    return found


def _and_on(instance: Instance, so_far: Achievement, runner: BareRunner) -> Achievement:
    ending = runner.ending(instance, _MAX_WORK)
    before, after = (
        Counter({n: int((image.values(n, c) != c.values).sum()) for n, c in instance.goal.items()})
        for image in (runner.start(instance), ending.image)
    )
    return Achievement(
        so_far.program,
        so_far.tried + 1,
        so_far.solved + (ending.solved or (not after.total() and not instance.conditions)),
        so_far.acts or ending.length > 0,
        so_far.unmet_before + before,
        so_far.unmet_after + after,
    )


def _in_words(best: Achievement, problem: Problem) -> Iterator[str]:
    which = "" if best.tried == len(problem.instances) else "smallest "
    if best.tried == 1:
        verb = "meets" if best.solved else "does not meet"
        yield f"The best program so far {verb} the goal of the {which}instance."
    else:
        share = f"{best.solved:,} of the {best.tried:,} {which}instances"
        yield f"The best program so far meets the goal in {share}."
    shares = [
        f"{max(0, before - best.unmet_after[name]):,} of {before:,} for {name!r}"
        for name, before in best.unmet_before.items()
    ]
    if shares:
        yield f"Of the goals that are unmet at the start, it meets {', '.join(shares)}."


def hints(turns: Turns) -> list[str]:
    """From the member of each solver that has worked most."""
    hints = {}
    for player in sorted(turns.started, key=lambda player: player.work):
        if hasattr(player.solver, "hint"):
            with player.member.solver.blamed():
                hints[player.member.solver.name] = str(player.solver.hint() or "")
    return list(filter(None, hints.values()))


def _advice(turns: Turns, reason: str, best: Achievement | None) -> Iterator[str]:
    problem, options = turns.request.problem, turns.request.options
    steps = []
    smallest = min(problem.instances, key=problem.size)
    if max(map(len, smallest.objects.values()), default=0) > _MANY_OBJECTS:
        steps.append("add smaller instances, with a few objects each")
    if best and 0 < best.solved < best.tried:
        steps.append("solve the smaller instances alone, and give that program to --repair")
    if options.sketch:
        steps.append("leave fewer lines of the sketch empty")
    elif options.repair:
        steps.append("make the lines that you doubt 'empty', and give that as a --sketch")
    elif any(player.too_long for player in turns.players):
        steps.append(f"allow more --lines, as programs of over {options.lines} were turned down")
    elif options.lines or options.language:
        steps.append(
            "try more --lines if the program may need them, and else fewer --lines or --pointers"
        )
        steps.append("leave the program's form to the preset")
    else:
        steps.append("write the lines that you know as a --sketch")
    if reason != INTERRUPTED:
        steps.append(f"raise the {reason}")
    yield f"To get further: {'; or '.join(steps)}."
