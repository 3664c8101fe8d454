"""What `--preset auto` tries, and its shares of the work. Only a problem's form decides."""

from collections.abc import Iterator
from typing import Any, TypeAlias

from gpcore.machine.instructions import OPEN, Call, Find, For, Repeat
from gpcore.machine.pointers import MAX_POINTERS, pointer_counts
from gpcore.model.problem import Problem
from gpcore.search.options import Options

# A share, and options as on the command line. A `layer` is a first cost for the list `layered`.
Recipe: TypeAlias = tuple[float, dict[str, Any]]
_LINES = {5: 1, 7: 1, 8: 0.8, 9: 0.5, 11: 0.25, 14: 0.1}
_RELATIONAL_LINES = 24
_GOTO, _STRUCTURED = "goto:prune=true:strict=true", "structured:prune=true:strict=true"


def recipes(problem: Problem, fixed: Options) -> Iterator[Recipe]:
    wanted = fixed.language.name if fixed.language and fixed.language.package == "gpcore" else None
    if fixed.language and not wanted:
        yield from _at_each_size(problem, fixed, [(1, {"heuristics": "h5,f1", "active": 4})])
        return
    has_atoms = any(name in one.goal for name in problem.predicates for one in problem.instances)
    suits_relational = has_atoms and problem.domain.rule == "skip" and not fixed.sketch
    suits_relational = suits_relational or _has_relational_sketch(fixed)
    if wanted == "relational" or (suits_relational and not wanted):
        yield from _relational(problem)
    if wanted != "relational":
        plain = _for_predicates() if problem.is_propositional else _for_numbers(problem)
        chosen = [(s, recipe) for s, recipe in plain if recipe["language"].startswith(wanted or "")]
        yield from _at_each_size(problem, fixed, chosen)


def _for_numbers(problem: Problem) -> list[Recipe]:
    goto, structured = {"heuristics": "h5,f1", "active": 4}, {"heuristics": "h5,loops", "active": 4}
    # Under 'fail' one inapplicable pass ruins a loop over a whole type, so jumps get nearly all.
    table: list[tuple[float, float, dict[str, Any]]] = [  # the shares under 'skip' and under 'fail'
        (3, 0.25, structured | {"language": f"{_STRUCTURED}:repeats=2:tests=false"}),
        (1.5, 0.1, structured | {"language": "structured:prune=true"}),
        (3, 2.5, goto | {"language": f"{_GOTO}:repeats=2"}),
        (1.5, 3, goto | {"language": f"{_GOTO}:repeats=1"}),
        (0.5, 0.05, goto | {"language": "goto:prune=true:tests=true"}),
        (0.5, 0.2, {"heuristics": "h5,f1", "language": "goto"}),
    ]
    skips = problem.domain.rule == "skip"
    return [(skip if skips else fail, recipe) for skip, fail, recipe in table]


def _for_predicates() -> list[Recipe]:
    loops = f"{_STRUCTURED}:repeats=1:ifs=false"
    layered = {"layer": "length", "active": 2}
    relaxed = {"heuristics": "relaxed-plan,length", "active": 3}
    return [
        (0.4, layered | {"language": f"{loops}:merge=true", "heuristics": "rollout,loops"}),
        (0.2, {"language": loops, "heuristics": "landmarks+0.5*length", "active": 1}),
        (0.05, relaxed | {"language": "structured:prune=true"}),
        (0.3, relaxed | {"language": f"{_GOTO}:repeats=1", "heuristics": "relaxed-plan"}),
        (0.1, layered | {"language": f"{_GOTO}:repeats=2", "heuristics": "relaxed-plan"}),
        (0.05, relaxed | {"language": "goto:prune=true:tests=true"}),
    ]


def _relational(problem: Problem) -> Iterator[Recipe]:
    """A ladder from few pointers and strict rules to many and loose ones."""
    rungs = [  # share, pointers of each type, shuffles, the language's options, layer, heuristic
        (6, 0, 1, "repeats=1", "stage", "loops=whole"),
        (3, 1, 0, "repeats=1:depth=1:outside=true:reverse=true", "stage", "loops=any"),
        (3, 2, 1, "depth=1", "stage", "loops=whole"),
        (3, 1, 1, "depth=1", "stage:kinds=true", "loops=whole"),
        (6, 1, 1, "depth=2", "stage", "loops=whole"),
        (3, 2, 1, "repeats=1:depth=3", "stage", "loops=steady:total=3"),
        (1.5, 2, 1, "outside=true", "stage", "loops=any"),
        (0.7, 3, 1, "depth=3:guards=true", "stage", "loops=any"),
    ]
    for share, pointers, shuffles, language, layer, progress in rungs:
        one_more = pointers > 0 and len(problem.domain.types) == 1  # One type serves for all.
        recipe = {
            "lines": _RELATIONAL_LINES,
            "pointers": None if problem.domain.pointers else pointers + one_more,
            "language": f"relational:{language}",
            "layer": layer,
            "heuristics": f"goal-progress:{progress}" + ",h5" * (not problem.is_propositional),
            "active": 6,
            "shuffles": shuffles * problem.is_propositional or None,
        }
        yield share, recipe


def _has_relational_sketch(fixed: Options) -> bool:
    return any(
        isinstance(line, Find | Repeat)
        or (isinstance(line, For) and line.atom is not None)
        or (isinstance(line, Call) and OPEN in line.arguments)
        for line in (fixed.sketch.instructions if fixed.sketch else ())
    )


def _at_each_size(problem: Problem, fixed: Options, chosen: list[Recipe]) -> Iterator[Recipe]:
    """Each recipe with several numbers of lines and pointers, unless those are fixed."""
    lengths = _LINES | ({problem.lines: 8} if problem.lines else {})
    for lines, line_share in ({fixed.lines: 1} if fixed.lines else lengths).items():
        for pointers, pointer_share in _pointer_choices(problem, fixed):
            for share, recipe in chosen:
                size = {"lines": lines, "pointers": pointers}
                yield share * line_share * pointer_share, recipe | size


def _pointer_choices(
    problem: Problem, fixed: Options
) -> Iterator[tuple[dict[str, int] | None, float]]:
    yield None, 1
    counts = {type: count for type, count in pointer_counts(problem.domain).items() if count}
    if counts and fixed.pointers is None and not problem.domain.pointers:
        for extra in (1, 2) if sum(counts.values()) == 1 else (1,):
            more = {type: min(count + extra, MAX_POINTERS) for type, count in counts.items()}
            yield more, {2: 1, 3: 0.25}.get(sum(more.values()), 0.05)
