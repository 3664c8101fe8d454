"""Putting a portfolio's state into numbers and words that claim no more than was checked."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
from attrs import evolve

from gpcore.errors import InputError
from gpcore.machine.program import Program
from gpcore.search.bfgp import Search
from gpcore.search.portfolio import Portfolio
from gpcore.search.result import Progress, Result, stopped


def progress(portfolio: Portfolio, seconds: float) -> Progress:
    done = [search.statistics for search in portfolio.searches]
    return Progress(
        expanded=sum(one.expanded for one in done),
        evaluated=sum(one.evaluated for one in done),
        open=sum(len(search.frontier) for search in portfolio.searches),
        seconds=seconds,
        memory_mb=portfolio.engine.watchdog.memory_mb(),
        best_distance=min((one.best_distance for one in done), default=np.inf),
    )


def conclude(portfolio: Portfolio, reason: str, seconds: float, words: Sequence[str]) -> Result:
    """The result of a portfolio that has finished, or has been stopped for some `reason`.

    `words` are the options, beside a member's own, that are needed to repeat its search.
    """
    now, peak_mb = progress(portfolio, seconds), portfolio.engine.watchdog.peak_mb
    if portfolio.found:
        program, number, doubts = portfolio.found
        options = portfolio.members[number].options
        shuffled = ", and on shuffled copies of them" * bool(options.shuffles)
        notes = [f"Checked on the {len(portfolio.problem.instances):,} given instances{shuffled}."]
        notes += [f"It may not generalize: {doubt}." for doubt in doubts]
        repeat = f"--preset paper {options} {shlex.join(words)}".strip()
        result = Result("solved", program, options=repeat, notes=tuple(notes))
    elif reason:
        result = evolve(stopped(reason, peak_mb), partial=_best_partial(portfolio))
    else:
        result = Result("exhausted", notes=tuple(_grounds(portfolio)))
    peak_mb = max(peak_mb, now.memory_mb)
    return evolve(
        result,
        expanded=now.expanded,
        evaluated=now.evaluated,
        seconds=seconds,
        peak_memory_mb=peak_mb,
    )


def _best_partial(portfolio: Portfolio) -> Program | None:
    """Members have different active instances, so compare the distance that is left on each."""

    def left(search: Search) -> float:
        goals = (c for i in search.scorer.expander.instances for c in i.goal.values())
        return search.statistics.best_distance / (1 + sum(len(cells.values) for cells in goals))

    for search in sorted((s for s in portfolio.searches if s.statistics.best), key=left):
        with suppress(InputError):
            return search.space.decode(
                np.array(search.statistics.best), search.language.instructions
            )
    return None


def _grounds(portfolio: Portfolio) -> Iterator[str]:
    """What `exhausted` rests on: for each language, its widest search."""
    widest: dict[str, Search] = {}
    for search in sorted(portfolio.searches, key=_width):
        assert search.options.language
        widest[search.options.language.name] = search
    for name, search in widest.items():
        space, done = search.space, search.statistics
        given = " that completes the sketch" * space.is_sketch
        pointers = ", ".join(space.pointers) or "none"
        yield f"No {name} program{given} fits in {space.lines} lines (pointers: {pointers})."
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
    yield "Try more --lines or --pointers."


def _width(search: Search) -> tuple[int, ...]:
    return search.space.lines, len(search.space.pointers), -len(search.language.restrictions)
