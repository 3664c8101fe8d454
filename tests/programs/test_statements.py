import pickle

import pytest

import gpcore
from gpcore import Branch, Call, For, Neighbour, While
from gpcore.programs.parser import parse_instruction
from gpcore.toolkit import Read, fit, rename
from helpers import SWAP, lists, program

ACTIONS = {"swap": SWAP, "bump": {"parameters": {"x": "cell"}, "effects": ["v[x] += 1"]}}
BEFORE, AFTER = Neighbour("i", -1), Neighbour("i", 1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("if(v(i)>=v(i+1))", Branch(Read("v", ("i",)), ">=", Read("v", (AFTER,)))),
        ("while ( n() != -3 )", While(Read("n"), "!=", -3)),
        ("if(i - 1 < j)", Branch(BEFORE, "<", "j")),
        ("if(0 == goal v(i - 1))", Branch(0, "==", Read("v", (BEFORE,), goal=True))),
        ("for(j++ from i + 1)", For(("j",), first=AFTER)),
        ("for( j -- from k to i - 1 )", For(("j",), None, True, "k", BEFORE)),
        ("for(j++ to i)", For(("j",), last="i")),
        ("for(from++ from to)", For(("from",), first="to")),
        ("swap(i, i -1)", Call("swap", ("i", BEFORE))),
    ],
)
def test_statements_are_read_with_any_spacing_and_written_back(text, expected):
    for found in (parse_instruction(text), parse_instruction(str(expected))):
        assert found == expected
        assert gpcore.toolkit.neighbours(found) == gpcore.toolkit.neighbours(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("if(v(i) = 0); endif(0); end", "compare with =="),
        ("if(v(i) > 0 and v(j) > 0); endif(0); end", "one comparison"),
        ("if(v(i) > 0); else; endif(0); end", r"as in else\(2\)"),
        ("if(v(i) > 0); bump(i); end", "has no 'endif'"),
        ("while(v(i) > 0); bump(i); end", "has no 'endfor'"),
        ("if(v(i) > 0); else(0); else(0); endif(0); end", "closed already"),
        ("if(v(i) > 0); endif(0); else(0); end", "closed already"),
        ("for(i++); endif(0); end", "no 'if' with a comparison opens on line 0"),
        ("if(v(i) > 0); for(j++); else(0); endfor(1); endif(0); end", "must end inside"),
        ("for(j++ from i + 1); inc(i); endfor(0); end", "must not have 'i' moved"),
        ("for(j++ from j); endfor(0); end", "another pointer of the same type"),
        ("swap(i, i + 1); goto(0, !(zero & carry)); end", "'goto' cannot be mixed with swap"),
        ("cmp(v(i), v(i + 1)); end", "only in an action, a comparison or a range"),
        (f"if(v(i) > {2**63}); endif(0); end", "does not fit in 64 bits"),
    ],
)
def test_a_faulty_statement_is_refused_with_its_cause(text, message):
    with pytest.raises(gpcore.InputError, match=message):
        fit(program(text), lists([([0], [0])], ACTIONS).domain)


@pytest.mark.parametrize("header", ["", "pointers: i: cell"])
@pytest.mark.parametrize(
    ("line", "advice"), [("if(v(i-1) > 0)", "as i - 1"), ("if(v(i) > n)", r"as n\(\)")]
)
def test_a_name_that_is_meant_as_something_else_gets_advice(header, line, advice):
    domain = gpcore.make_domain("d", {"v": ["cell"], "n": []}, ACTIONS)
    with pytest.raises(gpcore.InputError, match=advice):
        fit(program(f"for(i++); {line}; endif(1); endfor(0); end", header), domain)


@pytest.mark.parametrize("version", [1, 2])
def test_in_older_files_the_new_words_are_actions(version):
    old = program("while(x); else(1); endif(1); end", f"gpcore program {version}")
    assert [line.action for line in old.instructions[:3]] == ["while", "else", "endif"]
    newer = gpcore.Program([*old.instructions[:3], Call("swap", ("i", AFTER)), gpcore.End()])
    assert (old.format, newer.format) == (1, 3)
    assert gpcore.parse_program(str(newer)) == newer
    with pytest.raises(gpcore.InputError, match="needs the header 'gpcore program 3'"):
        program("swap(i, i + 1); end", f"gpcore program {version}")


def test_a_neighbour_survives_renaming_and_pickling():
    renamed = pickle.loads(pickle.dumps(rename(Call("swap", ("i", AFTER)), {"i": "k"})))
    assert (renamed.arguments[1].pointer, str(renamed)) == ("k", "swap(k, k + 1)")


@pytest.mark.parametrize(
    ("text", "bumped"),
    [
        ("for(i++); if(v(i) != v(i + 1)); bump(i); endif(1); endfor(0)", "012"),
        ("for(i--); if(v(i - 1) >= 0); else(1); bump(i); endif(1); endfor(0)", "0"),
        ("for(i++); bump(i - 1); endfor(0)", "012"),
        ("inc(i); for(j++ from i + 1); bump(j); endfor(1)", "23"),
        ("inc(i); for(j-- to i); bump(j); endfor(1)", "321"),
        ("for(j++ from i - 1); bump(j); endfor(0)", ""),
        ("while(v(i) < 3); bump(i); endfor(0)", "000"),
    ],
)
def test_what_statements_do_at_the_ends_of_a_list(text, bumped):
    start = [0, 10, 20, 30]
    goal = [value + bumped.count(str(place)) for place, value in enumerate(start)]
    (run,) = gpcore.run(program(f"{text}; end"), lists([(start, goal)], ACTIONS))
    assert "".join(cell for _, cell in run.plan.actions) == bumped


def test_a_missing_neighbour_fails_an_action_under_the_rule_fail():
    problem = lists([([0], [1])], ACTIONS, inapplicable="fail")
    (run,) = gpcore.run(program("bump(i + 1); end"), problem)
    assert run.cause == "bump(i + 1) is inapplicable: there is no object at i + 1"


def test_a_while_that_does_not_end_is_caught():
    problem = lists([([1, 2], [0, 0])], ACTIONS)
    (circling,) = gpcore.run(
        program("inc(j); while(v(i) > 0); swap(i, j); endfor(1); end"), problem
    )
    (rising,) = gpcore.run(
        program("while(v(i) > 0); bump(i); endfor(0); end"), problem, max_steps=99
    )
    assert (circling.outcome, rising.outcome) == ("infinite-loop", "step-limit")
