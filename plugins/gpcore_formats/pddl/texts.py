"""One task as PDDL text: the user's own files, wherever it has come from such."""

import re
from collections.abc import Iterator
from itertools import product

from attrs import evolve

from gpcore import Domain, Instance, Problem
from gpcore_formats.pddl.formulas import COST
from gpcore_formats.pddl.writer import problem_files, write_files

_TOKEN = re.compile(r";.*|\(\s*(:\w+)?|\)")


def keep_texts(problem: Problem, *texts: str) -> None:
    _kept(problem)[:] = texts


def _kept(problem: Problem) -> list[str]:
    """An instance that is made from another does not inherit them."""
    return problem.only_instance().remember(("texts", problem.domain.key), list)


def pddl_texts(problem: Problem) -> list[str]:
    """The domain and the problem."""
    return _kept(problem) or list(write_files(problem).values())


def keep_domain_text(problem: Problem, text: str) -> None:
    for instance in problem.instances[:1]:
        instance.remember(("domain text", problem.domain.key), lambda: text)


def files_like(given: Problem, made: Problem) -> dict[str, str]:
    """Further problems for a domain, with the user's own text of that if it stands alone."""
    text = given.instances[0].remember(("domain text", given.domain.key), str)
    return {"domain.pddl": text, **problem_files(made)} if text else write_files(made)


def restated(problem: Problem, state: Instance) -> Problem:
    """The task from another state. In its own PDDL text, only the `:init` changes."""
    if not state.counts_costs or all(action.cost is None for action in problem.domain.actions):
        state = evolve(state, initial_cost=0)
    new = evolve(problem, instances=[state])
    if texts := _kept(problem):
        facts = "".join(f"\n    {fact}" for fact in _facts(problem.domain, state))
        keep_texts(new, texts[0], _with_init(texts[1], f"(:init{facts})"))
    return new


def _facts(domain: Domain, state: Instance) -> Iterator[str]:
    functions = {variable: name for name, variable in domain.functions.items()}
    if COST not in functions and any(action.cost is not None for action in domain.actions):
        yield f"(= ({COST}) {state.initial_cost})"
    for name, types in domain.variables.items():
        values = state.init[name].numbers(domain.scale(name)) if name in state.init else {}
        if name in functions and name not in state.undefined:
            values = dict.fromkeys(product(*map(range, state.shape(types))), 0) | values
        for index, value in values.items():
            atom = f"({' '.join([functions.get(name, name), *state.object_names(types, index)])})"
            if name in functions:
                yield f"(= {atom} {value})"
            elif value:
                yield atom


def _with_init(text: str, init: str) -> str:
    """The new section takes the place of the first old one, or else goes before the goal."""
    sections, depth = list[tuple[str, int, int]](), 0
    for token in _TOKEN.finditer(text):
        if token[0][0] == "(" and (depth := depth + 1) == 2:
            head, start = (token[1] or "").lower(), token.start()
        elif token[0] == ")" and (depth := depth - 1) == 1:
            sections.append((head, start, token.end()))
    goal = next(start for head, start, _ in sections if head == ":goal")
    places = [(start, end) for head, start, end in sections if head == ":init"] or [(goal, goal)]
    for start, end in reversed(places):
        text = text[:start] + init * (start == places[0][0]) + text[end:]
    return text
