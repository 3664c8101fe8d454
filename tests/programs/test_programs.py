import pytest
from hypothesis import given

import gpcore
from generators import random_problem, random_program, randoms
from gpcore.programs.pointers import choose_pointers
from helpers import lists, program


@given(randoms)
def test_a_program_reads_back_as_written(random):
    original = random_program(random, random_problem(random).domain)
    assert gpcore.parse_program(str(original)) == original


def test_spacing_and_comments_do_not_matter():
    text = "# mine\npointers : i:cell\n\n 0 .  for ( i ++ )  # all\n"
    text += "1.\tswap( i,i )\n2. endfor(0)\n3.end"
    assert gpcore.parse_program(text) == program(
        "for(i++); swap(i, i); endfor(0); end", "pointers: i: cell"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0. inc(i\n1. end", "p:1: cannot read the instruction 'inc(i' (its brackets"),
        ("0. inc(i)\n2. end", "p:2: expected line number 1"),
        ("0. inc(i)", "p:1: the last line must be 'end'"),
        ("\n0. goto(9, !(zero & carry))\n1. end", "p:2: there is no line 9"),
        ("0. for(i++)\n1. end", "p:1: the loop has no 'endfor'"),
        ("0. for(i++)\n1. inc(i)\n2. endfor(0)\n3. end", "p:2: the loop of line 0 must not"),
        (
            "0. for(i++)\n1. for(j++)\n2. endfor(0)\n3. endfor(1)\n4. end",
            "p:2: this block must end",
        ),
        ("gpcore program 5\n0. end", "p:1: program format 5 needs a newer gpcore"),
        (
            "pointer: i: cell\n0. end",
            "p:1: unknown header key 'pointer' (did you mean 'pointers'?)",
        ),
        ("", "p: there is no program here"),
    ],
)
def test_a_bad_program_is_refused_with_its_line(text, message):
    with pytest.raises(gpcore.InputError) as refusal:
        gpcore.parse_program(text, "p")
    assert str(refusal.value).startswith(message)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("swop(i, tail)", "unknown action 'swop' (did you mean 'swap'?)"),
        ("swap(i)", "'swap' takes 2 arguments, not 1"),
        ("inc(k)", "unknown pointer 'k'"),
        ("inc(tail)", "the pointer 'tail' is read-only"),
        ("test(w(i))", "unknown variable 'w'"),
    ],
)
def test_a_program_that_does_not_fit_the_domain_is_refused(line, message):
    problem = lists(
        [([1], [1])], pointers={"i": "cell", "tail": {"type": "cell", "role": "read-only"}}
    )
    with pytest.raises(gpcore.InputError) as refusal:
        gpcore.validate(gpcore.parse_program(f"\n0. {line}\n1. end", "p"), problem)
    assert str(refusal.value).startswith(f"p:2: {message}")


def test_each_type_gets_as_many_pointers_as_one_action_or_its_parent_needs():
    variables = {"near": ["thing", "thing"], "full": ["box"], "lit": ["room"]}
    domain = gpcore.make_domain("d", variables, types={"box": ["thing"]})
    assert sorted(choose_pointers(domain, None, {})) == [
        "box1",
        "box2",
        "room1",
        "thing1",
        "thing2",
    ]
    assert sorted(choose_pointers(domain, {"box": 0, "thing": 1}, {})) == ["room1", "thing1"]
    with pytest.raises(gpcore.InputError, match="did you mean 'room'"):
        choose_pointers(domain, {"rooms": 1}, {})
