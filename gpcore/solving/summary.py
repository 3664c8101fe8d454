"""Putting the state of the turns into numbers and words that claim no more than was checked."""

import math
import shlex
from collections.abc import Iterator, Mapping

from attrs import evolve

from gpcore.errors import counted
from gpcore.programs.difference import difference
from gpcore.solving.player import Player
from gpcore.solving.result import Progress, Result, Status, stopped
from gpcore.solving.stop_report import hints, stop_report
from gpcore.solving.turns import Found, Turns

DOUBT = "It may not generalize:"


def progress(turns: Turns, seconds: float) -> Progress:
    distances = (player.number("best_distance", math.inf) for player in turns.started)
    return Progress(
        expanded=turns.total("expanded"),
        evaluated=turns.total("evaluated"),
        open=turns.total("open"),
        seconds=seconds,
        memory_mb=turns.request.engine.watchdog.memory_mb(),
        best_distance=min(distances, default=math.inf),
    )


def conclude(turns: Turns, reason: str, seconds: float) -> Result:
    """The result of turns that have ended, or have been stopped for some `reason`."""
    now, peak_mb = progress(turns, seconds), turns.request.engine.watchdog.peak_mb
    if turns.found:
        result = _solved(turns, turns.found)
    elif obstacles := turns.goals.obstacles:
        result = Result("exhausted", notes=tuple(_unsolvable(turns)), unsolvable=obstacles)
    elif reason:
        partial, notes = stop_report(turns, reason)
        result = evolve(stopped(reason, peak_mb, notes), partial=partial)
    else:
        status: Status = "incomplete" if turns.total("dropped_nodes") else "exhausted"
        result = Result(status, notes=(*_grounds(turns), *hints(turns)))
    dropped = {player.member.name: str(player.fault) for player in turns.players if player.fault}
    words = [
        f"Dropped the member {name} (--debug shows the traceback): {fault}"
        for name, fault in dropped.items()
    ]
    return evolve(
        result,
        notes=(*result.notes, *words, *turns.portfolio.notes),
        dropped=dropped,
        expanded=now.expanded,
        evaluated=now.evaluated,
        seconds=seconds,
        peak_memory_mb=max(peak_mb, now.memory_mb),
    )


def with_costs(result: Result, first: float, last: float) -> Result:
    first, last = round(first, 9), round(last, 9)  # Sums of floats have stray last digits.
    note = f"Plan cost on the given instances: {first:,} before optimizing, {last:,} after."
    return evolve(result, notes=(*result.notes, note), cost_before=first, cost=last)


def with_skipped(result: Result, skipped: Mapping[str, str]) -> Result:
    note = f"Left out {counted(len(skipped), 'instance')} without a plan: {', '.join(skipped)}."
    return evolve(result, notes=(*result.notes, note), unsolvable={**skipped, **result.unsolvable})


def _unsolvable(turns: Turns) -> Iterator[str]:
    obstacles = turns.goals.obstacles
    yield from (f"In {name}, {cause}." for name, cause in obstacles.items())
    if len(turns.goals.unsolvable) < len(turns.request.problem.instances):
        yield f"To go on without {', '.join(obstacles)}, add --skip-unsolvable."


def _solved(turns: Turns, found: Found) -> Result:
    winner = turns.players[found.member]
    member, count = winner.member, len(turns.request.problem.instances)
    checked = f"the {count:,} given instances" if count > 1 else "the one given instance"
    shuffled = f", and on shuffled copies of {'them' if count > 1 else 'it'}"
    notes = [f"Checked on {checked}{shuffled * bool(member.options.shuffles)}."]
    if found.evidence:
        notes.append(found.evidence)
    if not found.is_reviewed:
        notes.append(
            "The stop came before its review, so it may be needlessly long or not general."
        )
    doubts = [doubt.rstrip(".") + "." for doubt in found.doubts]
    notes += [f"{DOUBT} {doubt}" for doubt in doubts]
    given = turns.request.options.repair
    return Result(
        "solved",
        found.program,
        options=_options_that_repeat(winner, turns),
        notes=tuple(notes),
        member=member.name,
        purpose=member.purpose,
        doubts=tuple(doubt[0].upper() + doubt[1:] for doubt in doubts),
        difference=difference(given, found.program) if given else None,
    )


def _options_that_repeat(winner: Player, turns: Turns) -> str:
    member, is_reviewed = winner.member, turns.portfolio.review is not None
    usual = f"--solver {shlex.quote(str(member.solver))} {member.options}".strip()
    own = getattr(winner.solver, "command_line", usual + " --no-simplify" * (not is_reviewed))
    words = ["--simplify"] * is_reviewed + [f"--plugin={f}" for f in turns.request.plugins.files]
    return f"{own} {shlex.join(words)}".strip()


def _grounds(turns: Turns) -> Iterator[str]:
    """What `exhausted` rests on, from each solver once for all of its members."""
    by_solver: dict[str, list[Player]] = {}
    for player in turns.started:
        by_solver.setdefault(player.member.solver.name, []).append(player)
    for name, players in by_solver.items():
        solvers = [player.solver for player in players]
        if hasattr(solvers[0], "explain"):
            with players[0].member.solver.blamed():
                yield from map(str, solvers[0].explain(solvers))
        else:
            yield f"The solver {name} has nothing more to try."
