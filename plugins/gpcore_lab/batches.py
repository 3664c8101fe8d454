"""Any programs as a `Batch`, and their costs: what a heuristic would see and say of them."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from attrs import evolve

from gpcore import Batch, End, InputError, Plugins, Problem, Program, load, load_program
from gpcore.errors import Place
from gpcore.programs.pointers import choose_pointers
from gpcore.search.costs import Costs
from gpcore.search.options import Heuristics
from gpcore.sources import Source
from gpcore.toolkit import Array, Options, Request, SearchSolver, Space, fit


def batch(
    programs: Iterable[Program | Place],
    source: Source,
    *,
    pointers: int | str | Mapping[str, int] | None = None,
    max_steps: int | None = None,
    max_value: int | None = None,
    seed: int = 0,
    plugins: Plugins | None = None,
) -> Batch:
    """Run programs, whole or partial, as a search does. Its `origins` are those that survive."""
    plugins = plugins or Plugins()
    problem = load(source, seed=seed, plugins=plugins)
    problem.require_instances()
    options = Options.parse(plugins, pointers=pointers, max_steps=max_steps, max_value=max_value)
    usual = choose_pointers(problem.domain, options.pointers, {})
    fitted = [_fitted(load_program(one, plugins=plugins), problem, usual) for one in programs]
    root = _root(fitted)

    class Given:
        def __init__(self, space: Space) -> None:
            lines = (line for one in fitted for line in one.instructions if line)
            self.instructions = space.vocabulary(dict.fromkeys(lines))

    request = Request(problem, plugins, evolve(options, sketch=root, lines=len(root)))
    search = SearchSolver(request.given(language=Given, heuristics="h5", open_list="tiebreaking"))
    numbers = {item: number for number, item in enumerate(search.language.instructions)}
    rows = np.full((len(fitted), len(root)), numbers[End()])
    for row, program in zip(rows, fitted, strict=True):
        row[: len(program)] = [numbers[line] for line in program.instructions]
    return search.run(rows)


def costs(batch: Batch, heuristics: Heuristics, *, plugins: Plugins | None = None) -> list[Array]:
    """An array for each of the costs that a text such as 'h5,f1' names."""
    options = Options.parse(plugins or Plugins(), heuristics=heuristics)
    return Costs(options.heuristics or ())(batch)


def _fitted(program: Program, problem: Problem, usual: Mapping[str, str]) -> Program:
    """A record's programs have no header, and use the pointers of their search."""
    if program.has_needs or program.has_cases:
        raise InputError("a batch cannot hold programs with cases or needs", program.path)
    if not program.pointers and set(program.names()) <= {*usual, *problem.domain.constants}:
        program = evolve(program, pointers=usual)
    return fit(program, problem.domain)


def _root(programs: Sequence[Program]) -> Program:
    """A program of undefined lines with the length, the pointers and the rule of all."""
    pointers = {name: type for one in programs for name, type in one.pointers.items()}
    for one in programs:
        if not one.pointers.items() <= pointers.items() or one.rule != programs[0].rule:
            raise InputError("the programs differ in a pointer's type, or in their rule", one.path)
    length = max(map(len, programs), default=1)
    return Program(
        [*[None] * (length - 1), End()], pointers, programs[0].rule if programs else None
    )
