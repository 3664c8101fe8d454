"""The way from the root of a search to a solution, with the rank of each node on it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpcore import Batch, End, InputError, Program
from gpcore.search.space import Nodes
from gpcore.toolkit import Array, Later, SearchSolver
from gpcore_lab.diagnosis.findings import Prefix


class Path(NamedTuple):
    """The nodes that a search must expand, as `rows` of its numbers, and the line that ends it."""

    rows: list[Array]
    prefixes: list[Prefix]
    last_line: int


def path_to(solution: Program, search: SearchSolver) -> Path:
    """Like the search, it programs the line PC-max next. That need not be the first one left."""
    space, expander = search.space, search.scorer.expander
    siblings = search.run(space.encode(space.root, search.language.instructions))
    rows, prefixes, row, line = [], [], 0, None
    while siblings.lines[row] < space.lines - 1:
        rows.append(siblings.programs[row])
        prefixes.append(_ranked(siblings, row, line, search))
        node, line = (
            Nodes(siblings.programs[[row]], siblings.lines[[row]]),
            int(siblings.lines[row]),
        )
        siblings = Batch(expander, expander.expand([node], 1, search.language.allowed)[0])
        row = next(_rows_towards(solution, line, siblings), -1)
        if row < 0:
            raise _out_of_reach(solution, line, node, search)
    if line is None:
        raise InputError("the program has no line to follow", solution.path)
    return Path(rows, prefixes, line)


def _rows_towards(solution: Program, line: int, siblings: Batch) -> Iterator[int]:
    """A language may first put the wanted instruction off."""
    wanted = solution.instructions[line] if line < len(solution) else End()
    added = [siblings.instructions[number] for number in siblings.programs[:, line]]
    yield from (row for row, item in enumerate(added) if item == wanted)
    yield from (row for row, item in enumerate(added) if isinstance(item, Later))


def _ranked(siblings: Batch, row: int, line: int | None, search: SearchSolver) -> Prefix:
    has_ended = siblings.lines == search.space.lines - 1
    columns = search.scorer.costs(siblings.without(has_ended))
    costs = list(zip(*(column.tolist() for column in columns), strict=True))
    own = costs[row - np.count_nonzero(has_ended[:row])]
    item = None if line is None else siblings.instructions[siblings.programs[row, line]]
    text = "(start)" if item is None else "(put off)" if isinstance(item, Later) else str(item)
    rank = 1 + sum(other < own for other in costs)
    return Prefix(line, text, own, rank, costs.count(own) - 1, len(costs))


def _out_of_reach(solution: Program, line: int, node: Nodes, search: SearchSolver) -> InputError:
    wanted, vocabulary = (
        solution.instructions[min(line, len(solution) - 1)],
        search.language.instructions,
    )
    language = f"the language {search.options.language}"
    if wanted not in vocabulary:
        cause = f"{language} lacks {wanted}: try another --language, or other --pointers"
    elif not search.language.allowed(*node)[0, vocabulary.index(wanted)]:
        cause = f"{language} does not allow {wanted} there: try another --language"
    else:
        cause = f"the search drops the program at {wanted}: see --max-steps and --max-value"
    return InputError(
        f"no search can get past line {line} of the program, as {cause}", solution.path
    )
