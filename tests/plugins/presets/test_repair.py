"""`solve --repair`."""

import itertools
import shlex

import pytest

import castles
import gpcore
from gpcore.programs.difference import difference
from gpcore_trust.repair import FewestChanges
from helpers import EXAMPLES, counting_expansions, lists, program, read, write

HEADER = "pointers: i: cell, j: cell"
LISTS = [[3, 1, 4], [2, 7, 1, 8, 5], [9, 5, 6, 1, 0, 2], [4, 3, 8, 7, 6, 9, 1]]
REVERSE = lists([(start, start[::-1]) for start in LISTS])


@pytest.mark.parametrize(
    ("text", "went", "came"),
    [
        ("for(j--); cmp(j, i); if(!zero & carry, 4); swap(i, j); inc(i); endfor(0); end", 0, 0),
        ("for(j--); cmp(j, i); if(zero & !carry, 4); swap(i, j); inc(i); endfor(0); end", 1, 1),
        ("for(j++); cmp(j, i); if(!zero & carry, 4); swap(i, j); inc(i); endfor(0); end", 1, 1),
        ("for(j--); cmp(j, i); if(!zero & carry, 4); swap(i, j); endfor(0); end", 0, 1),
        ("for(j--); cmp(j, i); if(!zero & carry, 4); dec(i); dec(i); endfor(0); end", 2, 2),
        (
            "inc(j); goto(0, !(zero & !carry)); swap(i, j); inc(i); dec(j); cmp(v(i), v(j));"
            "goto(2, !(!zero & !carry)); end",
            1,
            1,
        ),
    ],
)
@pytest.mark.slow
def test_a_line_program_gets_the_fewest_changes(plugins, text, went, came):
    result = gpcore.solve(REVERSE, repair=program(text, HEADER), plugins=plugins)
    signs = [line[0] for line in result.difference.splitlines()]
    assert (signs.count("-"), signs.count("+")) == (went, came)
    assert gpcore.validate(result.program, lists([(list(range(20)), list(range(20))[::-1])]))


def test_a_relational_program_is_repaired(plugins):
    text = (
        "for(c, p: goal parked(c, p)); find(q: parked(c, q)); sail(_, q); board(c, _);"
        "debark(_, _); endfor(0); end"
    )
    result = gpcore.solve(EXAMPLES / "ferry/train", repair=program(text), plugins=plugins)
    assert result.difference == "+ 4.   sail(q, p)"


def test_a_jump_that_is_only_renumbered_is_no_change():
    old = program("inc(i); swap(i, j); dec(j); goto(2, !(zero & carry)); end")
    assert difference(old, old.spliced(0, 1)) == "- 0. inc(i)"
    moved = program("inc(i); swap(i, j); dec(j); goto(1, !(zero & carry)); end")
    assert difference(old, moved).count("goto") == 2


GALLERY = (
    "repeat; for(h: unmet lit(h)); case(s, r); route(guard-in(r)); when(unlocked(s));"
    "when(feeds(s, h)); flip(s, r); endcase(2); {}endfor(1); endfor(0); end"
)


def test_missing_cases_join_the_loop_of_those_that_are_right(plugins):
    folder = EXAMPLES / "gallery"
    result = gpcore.solve(
        folder / "train",
        repair=program(GALLERY.format("")),
        validate_on=folder / "test",
        plugins=plugins,
    )
    assert result.validation.valid
    assert {line[0] for line in result.difference.splitlines()} == {"+"}
    assert "take(" in result.difference and "for(" not in result.difference


def test_a_case_that_does_harm_is_dropped(plugins):
    actions = {
        name: {"parameters": {"x": "egg"}, "preconditions": ["whole[x]"], "effects": [effect]}
        for name, effect in (("smash", "whole[x] = 0"), ("boil", "boiled[x] = 1"))
    }
    domain = gpcore.make_domain("eggs", {"whole": ["egg"], "boiled": ["egg"]}, actions)
    eggs = [gpcore.make_instance(domain, {"whole": [1] * n}, {"boiled": [1] * n}) for n in (2, 3)]
    wrong = (
        "for(e: unmet boiled(e)); case(); smash(e); endcase(1);"
        "case(); boil(e); endcase(4); endfor(0); end"
    )
    result = gpcore.solve(gpcore.Problem(domain, eggs), repair=program(wrong), plugins=plugins)
    assert "smash" in result.difference and "boil" not in result.difference


def test_a_failed_validation_prints_a_command_that_repairs(cli, tmp_path):
    write(tmp_path, {"my program": str(program(GALLERY.format("")))})
    failed = cli("validate", "my program", EXAMPLES / "gallery/train")
    _, *words = shlex.split(failed.stdout.partition("To repair it: ")[2])
    assert "The changes:\n+" in cli(*words).stdout
    assert cli("validate", "repaired.prog", EXAMPLES / "gallery/test").exit_code == 0


def test_a_program_for_another_domain_is_refused_at_once(plugins):
    with pytest.raises(gpcore.InputError, match="unknown action 'fly'"):
        gpcore.solve(REVERSE, repair=program("fly(i); end"), plugins=plugins)


@pytest.mark.slow
def test_a_repair_goes_on_from_its_checkpoint(plugins, tmp_path, monkeypatch):
    wrong = program("for(j--); cmp(j, i); if(!zero & carry, 4); swap(j, j); endfor(0); end")
    options = {"repair": wrong, "jobs": 1, "plugins": plugins}
    with counting_expansions() as whole:
        expected = gpcore.solve(EXAMPLES / "reverse.toml", **options)
    step, steps = FewestChanges.step, itertools.count(1)

    def stopping(solver):
        if next(steps) % 150 == 0:
            raise gpcore.Stopped("time limit")
        return step(solver)

    monkeypatch.setattr(FewestChanges, "step", stopping)
    with counting_expansions() as pieces:
        results = [
            gpcore.solve(EXAMPLES / "reverse.toml", checkpoint=tmp_path / "c", **options)
            for _ in range(30)
        ]
    assert results[0].status == "limit"
    assert (results[-1].program, results[-1].expanded) == (expected.program, expected.expanded)
    assert sum(pieces) == sum(whole)


@pytest.mark.slow
def test_ways_are_repaired_on_practice_tasks_if_the_given_ones_are_too_large(plugins):
    short, long = castles.corridor(600), castles.corridor(610)
    open_doors = " ".join(f"(open d{k})" for k in range(1, 601))
    easy = short["corridor.pddl"].replace("(:init", f"(:init {open_doors}")
    problem, old = read(long | {"easy.pddl": easy}, plugins), castles.ways(take=None)
    assert gpcore.solve(problem, repair=old, time_limit=120, plugins=plugins).program
    stuck = gpcore.solve(problem, repair=old, solver="subgoals", plugins=plugins)
    assert "the program fails on corridor" in stuck.notes[-1]
