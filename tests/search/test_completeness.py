"""The search against brute force, on bounds small enough to enumerate."""

import itertools

import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings

import gpcore
from generators import randoms
from gpcore import Call, Cmp, Dec, End, EndFor, For, Goto, If, Inc, Program, Set
from gpcore.search.options import Options
from gpcore.search.space import Space
from gpcore.toolkit import Read
from gpcore_languages import pruning
from gpcore_languages.goto import GotoLanguage
from gpcore_languages.structured import Structured
from helpers import SWAP, lists
from reference import Reference

POINTERS = {"i": "cell", "j": "cell"}
TESTS = [Cmp("i", "j"), Cmp(Read("v", ("i",)), Read("v", ("j",)))]
MOVES = [Inc("i"), Inc("j"), Dec("i"), Dec("j"), Set("i", "j"), Set("j", "i")]
PLAIN = [*MOVES, *TESTS, Call("swap", ("i", "j"))]


def is_in_papers_language(lines):
    """The paper's rules, as far as the defined lines show."""
    for line, item in enumerate(lines[:-1]):
        if isinstance(item, Goto):
            if (
                item.target in (line, line + 1)
                or line == 0
                or lines[line - 1] not in (None, *MOVES, *TESTS)
            ):
                return False
        elif item in TESTS and not isinstance(lines[line + 1], Goto | None):
            return False
    return lines[-2] not in (*MOVES, *TESTS)


def survivors(problem, lines):
    """Every program that does not fail, found by trying each instruction on each line PC-max."""
    runs = [Reference(Program(lines, POINTERS), problem.domain, one) for one in problem.instances]
    if all(run.outcome in ("halted", "solved") for run in runs):
        yield tuple(lines)
        line = max((run.line for run in runs if run.outcome == "halted"), default=None)
        forms = itertools.product(range(len(lines)), (False, True), (False, True))
        for item in [*PLAIN, End(), *(Goto(*form) for form in forms)] if line is not None else []:
            child = [*lines[:line], item, *lines[line + 1 :]]
            if is_in_papers_language(child):
                yield from survivors(problem, child)


@pytest.mark.parametrize("rule", ["fail", "skip"])
@pytest.mark.parametrize("batch", [1, 7, None])
@pytest.mark.slow
def test_an_exhausted_search_generates_every_surviving_program_once(rule, batch):
    problem = lists([([1, 2, 3], [9, 9, 9]), ([2, 1], [9, 9])], inapplicable=rule)
    generated = []

    @gpcore.per_program
    def spy(program):
        generated.append(program.instructions)
        return 0

    result = gpcore.solve(problem, preset="paper", lines=5, heuristics=[spy], batch=batch)
    assert result.status == "exhausted"
    assert len(generated) == len(set(generated)) == result.evaluated == result.expanded > 300
    assert set(generated) == set(survivors(problem, [None] * 4 + [End()]))


def all_programs(language, count):
    """Every whole program of a language, whatever it does."""
    loops = [For((p,), None, reverse) for p in POINTERS for reverse in (False, True)]
    blocks = [*loops, *map(EndFor, range(count - 2))]
    blocks += [If(t, z, c) for t in range(2, count) for z, c in ((1, 0), (0, 1), (0, 0))]
    gotos = [Goto(t, z, c) for t in range(count) for z in (False, True) for c in (False, True)]
    for length in range(count):
        for lines in itertools.product(
            PLAIN + (gotos if language == "goto" else blocks), repeat=length
        ):
            lines = [*lines, *[End()] * (count - length)]
            pairs = list(itertools.pairwise([End(), *lines]))
            if language == "goto" and not is_in_papers_language(lines):
                continue
            if language != "goto" and any((a in TESTS) != isinstance(b, If) for a, b in pairs):
                continue
            try:
                yield Program(lines, POINTERS)
            except gpcore.InputError:
                continue


def reachable_goals(language, rule, starts):
    """What the programs of four lines can make of some lists."""
    problem, goals = lists([(start, start) for start in starts], inapplicable=rule), set()
    for program in all_programs(language, 5 if language == "structured" else 4):
        runs = [Reference(program, problem.domain, one) for one in problem.instances]
        if all(run.outcome in ("solved", "goal-unmet") for run in runs):
            goals.add(
                tuple(
                    tuple(r.state["v", (k,)] for k in range(len(s)))
                    for r, s in zip(runs, starts, strict=True)
                )
            )
    return goals


@pytest.mark.parametrize("rule", ["fail", "skip"])
@pytest.mark.parametrize(("language", "lines"), [("goto", 4), ("structured", 5)])
@pytest.mark.slow
def test_a_goal_is_found_exactly_if_brute_force_finds_it(language, lines, rule, plugins):
    starts = [[2, 3, 1], [5, 4]]
    reachable = reachable_goals(language, rule, starts)
    assert 1 < len(reachable) < 12
    for goals in itertools.product(*map(itertools.permutations, starts)):
        problem = lists(zip(starts, map(list, goals), strict=True), inapplicable=rule)
        for prune in ("false", "true"):
            options = {"lines": lines, "language": f"{language}:prune={prune}:tests=false"}
            result = gpcore.solve(problem, preset="paper", plugins=plugins, **options)
            assert (result.status == "solved") == (goals in reachable)


ACTIONS = {
    "swap": SWAP,
    "add": {"parameters": SWAP["parameters"], "effects": ["v[x] += v[y]"]},
    "mark": {"parameters": {"x": "cell"}, "effects": ["m[x] = 1"]},
    "wipe": {"parameters": {"x": "cell"}, "preconditions": ["m[x]"], "effects": ["v[x] = 0"]},
}


def solvable_problem(random, language):
    """A problem whose goal is what a random walk through the unpruned language happens to do."""
    variables = {"v": ["cell"], "m": ["cell"], "unused": ["cell"]}
    domain = gpcore.make_domain(
        "d", variables, ACTIONS, inapplicable=random.choice(["skip", "fail"])
    )
    starts = [
        {"v": [random.randint(1, 4) for _ in range(size)], "m": [0] * size} for size in (3, 4)
    ]
    problem = gpcore.Problem(domain, [gpcore.make_instance(domain, start, {}) for start in starts])
    space = Space.of(problem, Options(lines=6))
    grammar = language(space, tests=True)
    while True:
        row = space.encode(space.root, grammar.instructions)
        for line in range(5):
            allowed = np.flatnonzero(grammar.allowed(row, np.array([line]))[0][2:]) + 2
            row[0, line] = random.choice(allowed) if len(allowed) else 1
        try:
            program = space.decode(row[0], grammar.instructions)
        except gpcore.InputError:
            continue
        runs = [Reference(program, domain, one) for one in problem.instances]
        ends = [
            {name: [run.state[name, (k,)] for k in range(len(s["v"]))] for name in s}
            for run, s in zip(runs, starts, strict=True)
        ]
        if ends != starts and all(
            run.outcome == "solved" and max(run.state.values()) < 100 for run in runs
        ):
            pairs = zip(starts, ends, strict=True)
            return evolve(
                problem, instances=[gpcore.make_instance(domain, *pair) for pair in pairs]
            )


SOUND_RULES = [
    *itertools.product(
        [GotoLanguage, Structured], [pruning.symmetry, pruning.reachability, pruning.dead_moves]
    ),
    (Structured, pruning.fixed_tests),
    (Structured, pruning.idle_neighbours),
]


@pytest.mark.parametrize(
    ("language", "rule"), [*SOUND_RULES, (GotoLanguage, None), (Structured, None)]
)
@given(randoms)
@settings(max_examples=20)
@pytest.mark.slow
def test_a_sound_rule_loses_no_solvable_problem(plugins, language, rule, random):
    def pruned(space):
        made = language(space, tests=True, prune=rule is None)
        if rule:
            rule(made)
        return made

    problem = solvable_problem(random, language)
    result = gpcore.solve(problem, preset="paper", lines=6, language=pruned, plugins=plugins)
    assert result.status == "solved"


@pytest.mark.parametrize(("language", "rule"), SOUND_RULES)
def test_each_sound_rule_prunes_something(plugins, language, rule):
    domain = gpcore.make_domain("d", {"v": ["cell"], "m": ["cell"], "unused": ["cell"]}, ACTIONS)
    problem = gpcore.Problem(
        domain, [gpcore.make_instance(domain, {"v": [1, 2]}, {"m": [2, 2], "v": [7, 7]})]
    )

    def pruned(space):
        made = language(space, tests=True)
        rule(made)
        return made

    options = {"preset": "paper", "lines": 5, "plugins": plugins}
    plain = gpcore.solve(problem, language=lambda space: language(space, tests=True), **options)
    assert gpcore.solve(problem, language=pruned, **options).expanded < plain.expanded
