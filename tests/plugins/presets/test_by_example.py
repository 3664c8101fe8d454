"""Statements from examples: the search, sketches, repairs, rivals, and how programs are shown."""

import math
import re
from itertools import pairwise

import numpy as np
import pytest

import gpcore
from gpcore import testing
from gpcore_formats.toml_writer import write_problem
from helpers import program

X = {"x": "cell"}
COUNT = {"count": {"effects": ["out += 1"]}}
LISTS = [
    [4, 4, 1],
    [2, 7, 7, 3],
    [9, 1, 5, 5, 8],
    [3, 6, 2, 2, 0, 6],
    [8, 3, 9, 1, 1, 4, 2],
    [5, 0, 3, 8, 6, 7, 7, 1],
    [3, 3, 6, 6, 2, 2, 9],
    [1, 5, 2, 4, 3, 3],
]
LONGER = np.random.default_rng(0).integers(10, size=(5, 30)).tolist()


def over_lists(wanted, values=LISTS, actions=COUNT, start=0):
    domain = gpcore.make_domain("lists", {"v": ["cell"], "out": []}, actions)
    made = [
        gpcore.make_instance(domain, {"v": v, "out": start}, {"out": wanted(v)}) for v in values
    ]
    return gpcore.Problem(domain, made)


def rises(v):
    return sum(a < b for a, b in pairwise(v))


def dips(v):
    return sum(a > b < c for a, b, c in zip(v, v[1:], v[2:], strict=False))


def rising_pairs(v):
    return sum(a < b for k, a in enumerate(v) for b in v[k:])


def divisors(pairs):
    actions = {"less-a": {"effects": ["a -= b"]}, "less-b": {"effects": ["b -= a"]}}
    domain = gpcore.make_domain("gcd", {"a": [], "b": []}, actions)
    made = [gpcore.make_instance(domain, {"a": a, "b": b}, {"a": math.gcd(a, b)}) for a, b in pairs]
    return gpcore.Problem(domain, made)


def solved(problem, **options):
    result = gpcore.solve(problem, **{"jobs": 1, "time_limit": 120} | options)
    assert result.status == "solved"
    return result


@pytest.mark.parametrize("wanted", [dips, rising_pairs])
@pytest.mark.slow
def test_auto_finds_statements_that_hold_for_longer_lists(wanted):
    result = solved(over_lists(wanted))
    assert result.program.has_statements
    assert gpcore.validate(result.program, over_lists(wanted, LONGER)).valid


def test_the_greatest_common_divisor_is_found_and_shown_in_words(cli, tmp_path):
    pairs = [(12, 18), (35, 21), (9, 9), (8, 13), (44, 16), (7, 28)]
    (tmp_path / "gcd.toml").write_text(write_problem(divisors(pairs)))
    shown = cli("solve", "gcd.toml", "-o", "gcd.prog", "--jobs", "1").stdout
    assert re.search(r"while a != b:\n +if a [<>] b:\n +less-.\(\)\n +else:\n", shown)
    assert gpcore.validate(tmp_path / "gcd.prog", divisors([(1071, 462), (89, 144)])).valid


def test_a_yes_or_no_is_worked_out_and_not_copied_from_the_goal():
    def is_sorted(v):
        return int(v == sorted(v))

    deny = {"deny": {"effects": ["out = 0"]}}
    values = [*LISTS, *map(sorted, LISTS), [2, 1, 5], [1, 3, 2]]
    result = solved(over_lists(is_sorted, values, deny, start=1))
    assert not result.doubts
    assert gpcore.validate(
        result.program, over_lists(is_sorted, [*LONGER, *map(sorted, LONGER)], deny, start=1)
    ).valid


@pytest.mark.slow
def test_partial_credit_leads_to_a_program_of_two_phases():
    def spread(v):
        return max(v) - min(v)

    signs = {"add": "+=", "take": "-="}
    actions = {n: {"parameters": X, "effects": [f"out {s} v[x]"]} for n, s in signs.items()}
    random = np.random.default_rng(3)
    values = [(random.integers(40, size=3 + k % 6) + 1).tolist() for k in range(12)]
    result = solved(over_lists(spread, values, actions))
    assert result.member == "guided-statements"
    assert gpcore.validate(result.program, over_lists(spread, LONGER, actions)).valid


def test_threads_change_neither_the_program_nor_the_counts():
    one, two = (solved(over_lists(dips), jobs=jobs) for jobs in (1, 2))
    assert (one.program, one.expanded) == (two.program, two.expanded)


@pytest.mark.parametrize("language", ["statements", "statements:merge=false:later=false"])
@pytest.mark.parametrize("heuristics", ["length", "h5,length"])
@pytest.mark.slow
def test_the_language_works_with_other_heuristics(language, heuristics):
    options = {"preset": "paper", "language": language, "heuristics": heuristics}
    assert gpcore.solve(over_lists(rises), lines=5, **options).status == "exhausted"
    assert solved(over_lists(rises), lines=6, **options).program.has_statements


def test_the_components_keep_their_contracts():
    problem = over_lists(dips)
    testing.check_language("statements", problem, lines=8)
    for heuristic in ("complexity", "misfit", "setbacks"):
        testing.check_heuristic(heuristic, problem)
    costs = "complexity+setbacks+misfit"
    testing.check_solver("bfgp", problem, lines=9, language="statements", heuristics=costs)


def costs_of(heuristic, problem, texts, plugins):
    """What a heuristic gives for some partial programs."""
    request = gpcore.toolkit.Request(problem, plugins).given(
        lines=9, pointers=2, language="statements", heuristics="h5", open_list="tiebreaking"
    )
    search = gpcore.toolkit.SearchSolver(request)
    padded = (f"{text}; {'empty; ' * (7 - text.count(';'))}end" for text in texts)
    rows = [search.space.encode(program(text), search.language.instructions) for text in padded]
    return plugins.get("heuristic", heuristic)(search.run(np.concatenate(rows))).tolist()


def test_misfit_closes_the_blocks_and_gives_credit_for_counts_that_rise_alike(plugins):
    texts = [
        "for(i++); for(j++ from i); if(v(i) < v(j)); count()",
        "for(i++); for(j++ from i); if(v(i) <= v(j)); count()",
        "count()",
    ]
    right, near, far = costs_of("misfit", over_lists(rising_pairs), texts, plugins)
    assert 0 == right < 8 < near < far


def test_setbacks_drop_an_overshoot_and_a_block_that_never_runs(plugins):
    texts = [
        "for(i++); count(); endfor(0)",
        "if(v(i) != v(j))",
        "for(i++); if(v(i) != v(j))",  # It may run in a later pass.
    ]
    assert costs_of("setbacks", over_lists(dips), texts, plugins) == [math.inf, math.inf, 0]


DIPS = "for(i++); if(v(i) < v(i - 1)); if(v(i) < v(i + 1)); count(); endif(2); endif(1); endfor(0)"


@pytest.mark.parametrize("gaps", [[1], [2, 3], [0, 5], [2, 3, 4]])
def test_a_sketch_of_statements_is_completed(gaps):
    lines = ["empty" if k in gaps else line for k, line in enumerate(DIPS.split(";"))]
    sketch = program(";".join([*lines, "end"]))
    found = solved(over_lists(dips), sketch=sketch).program
    assert found.completes(sketch)
    assert gpcore.validate(found, over_lists(dips, LONGER)).valid


@pytest.mark.parametrize("language", ["goto", "structured", "relational"])
def test_other_languages_refuse_such_a_sketch(language):
    sketch = program("while(v(i) > 0); empty; endfor(0); end")
    with pytest.raises(gpcore.InputError, match="the sketch"):
        gpcore.solve(over_lists(dips), sketch=sketch, language=language, preset="paper")


@pytest.mark.parametrize(
    ("wrong", "changed"),
    [
        (DIPS.replace("< v(i + 1)", "<= v(i + 1)"), 2),
        ("for(i++); if(v(i) < v(i - 1)); count(); endif(1); endfor(0)", 2),
    ],
)
def test_a_wrong_or_missing_comparison_is_repaired(wrong, changed):
    result = solved(over_lists(dips), repair=program(f"{wrong}; end"))
    assert len(result.difference.splitlines()) == changed
    assert gpcore.validate(result.program, over_lists(dips, LONGER)).valid


@pytest.mark.slow
def test_a_rival_is_shown_with_an_input_that_settles_the_matter():
    without_ties = [[4, 5, 1], [2, 7, 6, 3], [9, 1, 5, 4, 8], [3, 6, 2, 8, 0, 6], [1, 3, 1, 9]]

    doubts = solved(over_lists(rises, without_ties)).doubts
    (asked,) = (doubt for doubt in doubts if doubt.startswith("Another program"))
    found = re.search(r"v = \[(.*)\], out = 0 this one gives out = (\d), .* out = (\d)", asked)
    v = [int(value) for value in found[1].split(",")]
    assert rises(v) == int(found[2]) != int(found[3])
    assert not solved(over_lists(rises, [*without_ties, v, *LISTS])).doubts


def test_the_export_and_the_pseudocode_have_the_same_blocks():
    text = "for(i--); for(j++ to i - 1); if(v(j) < v(i)); count(); else(2); endif(2); endfor(1)"
    found, problem = program(f"{text}; endfor(0); end"), over_lists(rising_pairs)
    assert gpcore.show(found, problem, renderer="pseudocode").splitlines() == [
        "for i in reversed(cell):",
        "    for j from the first cell to i - 1:",
        "        if v[j] < v[i]:",
        "            count()",
        "        else:",
        "            pass",
    ]
    module = {"__name__": "exported"}
    exec(gpcore.show(found, problem, renderer="python"), module)
    assert module["solve"]({"v": [1, 3, 2]}, {"out": 2}) == [("count",)] * 2
    assert '2 -> 5 [label="no"]' in gpcore.show(found, problem, renderer="dot")
    with pytest.raises(gpcore.InputError, match="--language structured"):
        gpcore.show(found, problem, renderer="bfgp")
