"""Messages name the cause, and write PDDL as PDDL does."""

import re
import shlex

import pytest

import gpcore
from helpers import pddl, program, read, write

SHELF = """(:types jar) (:predicates (full ?j - jar) (shut ?j - jar)) (:functions (stock))
  (:action fill :parameters (?j - jar) :effect (and (full ?j) (increase (stock) 1)))
  (:action shut :parameters (?j - jar) :precondition {} :effect (shut ?j))"""
JARS = "(:objects a b - jar) (:init (= (stock) 0)) (:goal (and (shut a) (shut b)))"
FILES = pddl(SHELF.format("(full ?j)"), JARS)


@pytest.mark.parametrize(
    ("condition", "advice"),
    [
        ("(exist (?k - jar) (full ?k))", "unknown keyword 'exist' (did you mean 'exists'?)"),
        ("(implies (full ?j) (full ?j))", "did you mean 'imply'?"),
        ("(for-all (?k - jar) (full ?k))", "did you mean 'forall'?"),
        ("(forall ?k (full ?k))", "in brackets, as in (forall (?k - TYPE) ...)"),
        ("(exists ?k - jar (full ?k))", "in brackets, as in (exists (?k - TYPE) ...)"),
        ("(full lid)", "unknown constant 'lid'"),
    ],
)
def test_a_slip_in_a_formula_is_named(plugins, condition, advice):
    with pytest.raises(gpcore.InputError, match=re.escape(advice)):
        read(pddl(SHELF.format(condition), JARS), plugins)


@pytest.mark.parametrize("text", ["v[0] = 0", "v[0] > 1 or v[0] = 0", "not v[0] = 0"])
def test_a_single_equals_sign_in_a_condition_suggests_two(text):
    with pytest.raises(gpcore.InputError, match="compare with =="):
        gpcore.make_domain("d", {"v": ["cell"]}, {"a": {"preconditions": [text]}})


def test_an_object_of_the_problems_may_stand_in_an_action(plugins):
    with pytest.warns(gpcore.InputWarning, match="domain.pddl:3: 'b' is not under :constants"):
        problem = read(pddl(SHELF.format("(full b)"), JARS), plugins)
    assert gpcore.solve(problem, plugins=plugins).status == "solved"


@pytest.mark.parametrize(
    "metric",
    [
        "maximize (stock)",
        "minimize (stock)",
        "maximize (total-cost)",
        "minimize (* 2 (total-cost))",
    ],
)
def test_a_metric_that_is_not_followed_gives_a_warning(plugins, metric):
    with pytest.warns(gpcore.InputWarning, match="the :metric is not followed"):
        read(pddl(SHELF.format("(and)"), f"{JARS} (:metric {metric})"), plugins)


@pytest.mark.filterwarnings("error")
def test_the_usual_metric_gives_none(plugins):
    domain = f"{SHELF.format('(and)')} (:action pay :effect (increase (total-cost) 1))"
    assert read(pddl(domain, f"{JARS} (:metric minimize (total-cost))"), plugins)


def test_a_variable_that_hides_another_keeps_its_name(cli, tmp_path):
    files = pddl(SHELF.format("(forall (?j - jar) (full ?j))"), JARS)
    write(tmp_path, files | {"x.plan": "(fill a) (shut a)"})
    assert "with ?j = b, (full b) is false" in cli("validate", "x.plan", "p1.pddl").stdout


def test_a_program_may_spell_pddl_in_any_case(plugins):
    loud = program("for(J: goal SHUT(J)); FILL(J); Shut(J); endfor(0); end", "pointers: J: JAR")
    assert gpcore.validate(loud, read(FILES, plugins)).valid


def test_atoms_are_written_one_way_and_json_keeps_its_form(cli, tmp_path):
    idle = program("for(j: unmet shut(j)); case(); shut(j); endcase(1); endfor(0); fill(j); end")
    write(
        tmp_path,
        FILES
        | {"x.prog": str(idle), "y.prog": "inapplicable: fail\n0. shut(_)\n1. shut(j)\n2. end"},
    )
    report = cli("validate", "x.prog", "p1.pddl").stdout
    assert "solved 0 of 1 instance." in report
    assert "the goal (shut a)" in report
    assert re.search(r"\(shut a\) +true +false", report)
    assert "(full b) (stock) = 1" in cli("run", "x.prog", "p1.pddl", "--trace").stdout
    assert '"cell": "shut[a]"' in cli("validate", "x.prog", "p1.pddl", "--json").stdout
    assert "[" not in cli("validate", "y.prog", "p1.pddl").stdout


@pytest.mark.slow
def test_a_stopped_validation_says_how_far_it_got(cli, tmp_path):
    sizes = [" ".join(f"j{k}" for k in range(size)) for size in (1, 400)]
    problems = (f"(:objects {own} - jar) (:init (= (stock) 0)) (:goal (full j0))" for own in sizes)
    loops = "for(a++); for(b++); for(c++); for(d++); fill(d);"
    loops += "endfor(3); endfor(2); endfor(1); endfor(0); end"
    slow = program(loops, "pointers: a: jar, b: jar, c: jar, d: jar")
    write(tmp_path, pddl(SHELF.format("(and)"), *problems) | {"x.prog": str(slow)})
    result = cli("validate", "x.prog", "p1.pddl", "p2.pddl", "--time-limit", 3)
    assert "It was on p2, and had solved 1 of 2 instances." in result.stderr


def test_the_repair_has_the_training_set_and_the_smallest_failure(cli, tmp_path):
    one = "(:objects a - jar) (:init (= (stock) 0)) (:goal (shut a))"
    three = "(:objects a b c - jar) (:init (= (stock) 0)) (:goal (shut c))"
    write(tmp_path / "train", pddl(SHELF.format("(full ?j)"), one))
    write(tmp_path / "test", pddl(SHELF.format("(full ?j)"), one, three, JARS))
    write(tmp_path, {"x.prog": str(program("fill(j); shut(j); end"))})
    _, *words = shlex.split(cli("validate", "x.prog", "test").stdout.partition("To repair it: ")[2])
    assert words[:3] == ["solve", "train", "test/p3.pddl"]
    assert cli(*words).exit_code == 0


def test_a_learner_that_gives_up_says_where(cli, tmp_path):
    domain = """(:predicates (next ?a ?b) (lit ?a) (free))
      (:action light :parameters (?a ?b) :precondition (and (next ?a ?b) (lit ?a) (free))
       :effect (and (lit ?b) (not (free))))
      (:action rest :effect (free))"""
    chain = " ".join(f"(next c{k} c{k + 1})" for k in range(7))
    objects = " ".join(f"c{k}" for k in range(8))
    write(tmp_path, pddl(domain, f"(:objects {objects}) (:init (lit c0) {chain}) (:goal (lit c7))"))
    result = cli("solve", ".", "--solver", "cases:search=false")
    assert result.exit_code == 1
    assert "in p1, the goal (lit c7) stays unmet" in result.stdout


@pytest.mark.slow
def test_a_stop_says_that_more_lines_may_be_needed(cli, tmp_path):
    plugin = """import gpcore
class Long:
    def __init__(self, request): pass
    def step(self): return gpcore.Program([gpcore.End()] * 9)
@gpcore.hookimpl
def gpcore_solvers(): return [Long]"""
    write(tmp_path, {"long.py": plugin})
    words = "solve reverse --plugin long.py --solver long --lines 3 --time-limit 2"
    assert "allow more --lines" in cli(*words.split()).stdout


def test_a_doubt_names_the_conditions_that_it_keeps(plugins):
    goals = ["(and (full a) (> (stock) 0))"] * 2
    problem = read(
        pddl(
            SHELF.format("(and)"),
            *(f"(:objects a - jar) (:init (= (stock) 0)) (:goal {g})" for g in goals),
        ),
        plugins,
    )
    sketch = program("for(j: goal full(j)); fill(j); endfor(0); end")
    doubts = gpcore.solve(
        problem, repair=sketch, preset="auto:practice=false", plugins=plugins
    ).doubts
    assert any(doubt.endswith("with only the goal (stock) > 0.") for doubt in doubts)


def test_an_action_that_stands_twice_in_place_of_a_loop_is_doubted(plugins):
    domain = """(:predicates (on ?a ?b) (set ?a))
      (:action lay :parameters (?a ?b) :precondition (and (on ?a ?b) (set ?b) (not (set ?a)))
       :effect (set ?a))"""
    walls = (
        f"(:objects a b c {more}) (:init (set a) (on b a) (on c b)) (:goal (set c))"
        for more in ("", "d", "d e")
    )
    problem = read(pddl(domain, *walls), plugins)
    twice, looped = (
        gpcore.solve(problem, repair=program(text), plugins=plugins).doubts
        for text in ("lay(_, _); lay(_, _); end", "repeat; lay(_, _); lay(_, _); endfor(0); end")
    )
    assert any(doubt.startswith("It fails on") for doubt in twice)
    assert not any(doubt.startswith("It fails on") for doubt in looped)
