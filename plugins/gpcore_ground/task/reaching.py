"""The atoms that may be reached if nothing is deleted: Datalog, by semi-naive evaluation."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gpcore.model.expressions import Read
from gpcore_ground.task.joins import Joiner, Query
from gpcore_ground.task.lists import distinct
from gpcore_ground.task.start import Start
from gpcore_ground.task.tables import Relation, Table, find

_MANY_RULES = 50


class Rule(NamedTuple):
    """Its heads may hold for each way to extend one of its `rows` by the query."""

    rows: Table
    query: Query
    heads: Sequence[Read]


def reach(start: Start, joiner: Joiner, rules: Sequence[Rule]) -> None:
    """Add to the joiner's relations what the rules give, round by round, until nothing is new."""
    if len(rules) > _MANY_RULES and start.domain.is_pddl:
        rules = _merged(rules, start)
    news: dict[str, Relation] | None = None
    while news is None or news:
        found = defaultdict(list)
        for rule in rules:
            for table in _matches(rule, joiner, news):
                for head in rule.heads if table.size else ():
                    found[head.variable].append(start.offsets(head, table))
        news = {}
        for name, parts in found.items():
            old, cells = joiner.relations[name], np.concatenate(parts)
            if len(new := distinct(cells[~find(old.cells, cells)[0]])):
                news[name] = old.of(new)
                joiner.relations[name] = old.of(np.sort(np.concatenate([old.cells, new])))


def _matches(rule: Rule, joiner: Joiner, news: Mapping[str, Relation] | None) -> Iterator[Table]:
    """After the first round, a match that is new must use one of the last round's `news`."""
    rows, query, _ = rule
    fresh = [(atom, news[atom.variable]) for atom in query.atoms if news and atom.variable in news]
    share = sum(len(new.cells) / len(joiner.relations[atom.variable].cells) for atom, new in fresh)
    if news is None or share >= 1:
        yield joiner.join(rows, query)
        return
    for atom, new in fresh:
        rest = query._replace(atoms=[other for other in query.atoms if other is not atom])
        yield joiner.join(joiner.with_atom(rows, atom, new, query.variables), rest)


def _merged(rules: Iterable[Rule], start: Start) -> list[Rule]:
    """Some domains come half ground, with hundreds of actions that differ only in their constants.

    Those become one rule, with a row of constants for each. Atoms without variables are taken to
    hold, so that more rules are alike.
    """
    kept, alike = [], dict[Hashable, list[Rule]]()
    for rows, query, heads in rules:
        body = [atom for atom in query.atoms if not _is_ground(atom) or start.is_fixed(atom)]
        has_constants = any(isinstance(term, int) for atom in query.atoms for term in atom.indices)
        if query.variables and not has_constants:
            kept.append(Rule(rows, query, heads))
            continue
        for head in heads:
            tests = tuple(test for test, _ in query.tests)
            key = *query.variables.items(), tests, *_opened([head, *body])
            alike.setdefault(key, []).append(Rule(rows, query._replace(atoms=body), [head]))
    for same in alike.values():
        _, query, (head,) = same[0]
        opened, rows = _opened([head, *query.atoms]), Table(len(same), {}, {})
        for k, atom in enumerate(opened):
            originals = [[*one.heads, *one.query.atoms][k] for one in same]
            for place, name in enumerate(atom.indices):
                if isinstance(originals[0].indices[place], int):
                    type = start.domain.variables[atom.variable][place]
                    rows = rows.plus(
                        str(name), type, np.array([one.indices[place] for one in originals])
                    )
        kept.append(Rule(rows, query._replace(atoms=opened[1:]), opened[:1]))
    return kept


def _opened(atoms: Sequence[Read]) -> list[Read]:
    """With a name of its own in the place of each constant."""
    return [
        Read(
            atom.variable,
            tuple(f" {k} {p}" if isinstance(i, int) else i for p, i in enumerate(atom.indices)),
        )
        for k, atom in enumerate(atoms)
    ]


def _is_ground(atom: Read) -> bool:
    return all(isinstance(term, int) for term in atom.indices)
