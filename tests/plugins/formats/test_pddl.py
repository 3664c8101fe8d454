import pytest

import gpcore
from helpers import program, write
from plan_checkers import unified_planning_accepts

DOMAIN = """(define (domain Post)
  (:types van bike - vehicle vehicle parcel place)
  (:constants depot - place)
  (:predicates (at ?x - (either vehicle parcel) ?p - place) (place ?p - place) (shut ?p - place))
  (:functions (fuel ?v - vehicle) (length ?a ?b - place) (total-cost) - number)
  (:action Drive
    :parameters (?v - vehicle ?a ?b - place)
    :precondition (and (at ?v ?a) (not (= ?a ?b)) (not (shut ?b)) (not (= ?b depot))
                       (>= (fuel ?v) (* 2 (length ?a ?b))))
    :effect (and (not (at ?v ?a)) (at ?v ?b) (decrease (fuel ?v) (+ (length ?a ?b) 1))
                 (increase (total-cost) (length ?a ?b)))))
"""
PROBLEM = """(define (problem one) (:domain POST)
  (:objects z a m - place b1 - bike v1 - van box - parcel)
  (:init (at v1 depot) (at b1 z) (shut z) (= (fuel v1) 10) (= (length depot a) 6)
         (= (length depot m) 4.0) (= (length z a) 1) (= (length z m) 1) (= (fuel b1) 0))
  (:goal (and (at v1 m) (not (at v1 depot)) (< (fuel v1) (+ (fuel b1) 6))))
  (:metric minimize (total-cost)))
"""


def load(folder, plugins, domain=DOMAIN, problem=PROBLEM):
    return gpcore.load(write(folder, {"domain.pddl": domain, "p1.pddl": problem}), plugins=plugins)


def test_objects_keep_their_order_with_constants_first(tmp_path, plugins):
    (instance,) = load(tmp_path, plugins).instances
    assert instance.objects["place"] == ("depot", "z", "a", "m")
    assert instance.objects["vehicle"] == ("b1", "v1")
    assert instance.objects["parcel-or-vehicle"] == ("b1", "v1", "box")


def test_negation_equality_fluents_and_costs_all_count(tmp_path, plugins):
    problem = load(tmp_path, plugins)
    (execution,) = gpcore.run(program("drive(_, _, _); end"), problem)
    assert str(execution.plan) == "(drive v1 depot m)\n; cost = 4 (general cost)\n"
    richer = load(tmp_path, plugins, problem=PROBLEM.replace("(fuel v1) 10", "(fuel v1) 11"))
    assert not gpcore.validate(program("drive(_, _, _); end"), richer).valid


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "(:action",
            "(:derived (shut ?p - place) (not (shut ?p))) (:action",
            "6: 'shut' is defined by the negation of 'shut', which depends on it",
        ),
        ("(:action", "(:durative-action", "6: unsupported PDDL feature: time"),
        ("(* 2", "(* (/ 2 0.0)", "9: division by 0"),
        ("(* 2", "(* 2.5e30", "9: 2.5e30 is too large"),
        ("(not (shut ?b))", "(shot ?b)", "8: unknown predicate 'shot' (did you mean 'shut'?)"),
        ("(not (shut ?b))", "(shut ?a ?b)", "8: the predicate 'shut' takes 1 argument, not 2"),
        ("(not (shut ?b))", "(shut ?v)", "8: '?v' has type 'vehicle' where 'place' is needed"),
        ("(not (shut ?b))", "(shut ?c)", "8: unknown parameter '?c'"),
        (":precondition", ":preconditions", "8: unknown key ':preconditions' (did you mean"),
        ("depot - place)", "depot - place", "3: unbalanced bracket"),
        ("depot - place)", "depot - place))", "11: unbalanced bracket"),
        ("vehicle parcel place", "vehicle - van parcel place", "2: the type"),
        (
            "(at ?v ?a) (not",
            "(and " * 200 + ")" * 200 + "(not",
            "8: brackets are nested past the limit",
        ),
    ],
)
def test_a_bad_domain_is_refused_by_line_and_cause(tmp_path, plugins, old, new, message):
    with pytest.raises(gpcore.InputError) as refusal:
        load(tmp_path, plugins, domain=DOMAIN.replace(old, new))
    assert str(refusal.value).startswith(f"{tmp_path / 'domain.pddl'}:{message}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(at b1 z)", "(at b2 z)", "3: unknown object 'b2'"),
        ("(at v1 m)", "(at v7 m)", "5: unknown object 'v7'"),
        ("(at v1 m)", "(at z z)", "5: 'z' has type 'place' where"),
        ("(:goal (and", "(:goal (", "5: several conditions or effects need (and ...)"),
        ("(at b1 z)", "(at 10 (shut a))", "3: unsupported PDDL feature: time"),
        ("- bike", "- bikes", "2: unknown type 'bikes' (did you mean 'bike'?)"),
        ("10)", "9" * 30 + ")", "3: the number does not fit in 64 bits"),
        ("(:init", "(:inits", "3: unknown section ':inits'"),
    ],
)
def test_a_bad_problem_is_refused_by_line_and_cause(tmp_path, plugins, old, new, message):
    with pytest.raises(gpcore.InputError) as refusal:
        load(tmp_path, plugins, problem=PROBLEM.replace(old, new))
    assert str(refusal.value).startswith(f"{tmp_path / 'p1.pddl'}:{message}")


def test_numbers_that_are_only_costs_leave_a_problem_propositional(tmp_path, plugins):
    assert not load(tmp_path, plugins).is_propositional
    domain = """(define (domain post) (:predicates (at ?p)) (:functions (toll ?p) (total-cost))
      (:action go :parameters (?p) :effect (and (at ?p) (increase (total-cost) (toll ?p)))))"""
    problem = (
        "(define (problem p) (:domain post) (:objects a) (:init (= (toll a) 7)) (:goal (at a)))"
    )
    assert load(tmp_path, plugins, domain, problem).is_propositional


def test_a_huge_state_can_be_run_but_not_searched_line_by_line(tmp_path, plugins):
    domain = """(define (domain d) (:predicates (p ?a ?b ?c ?d))
      (:action a :parameters (?a) :effect (p ?a ?a ?a ?a)))"""
    objects = " ".join(f"o{k}" for k in range(1000))
    task = f"(define (problem p) (:domain d) (:objects {objects}) (:goal (p o9 o9 o9 o9)))"
    problem = load(tmp_path, plugins, domain, task)
    assert gpcore.validate(program("for(i++); a(i); endfor(0); end"), problem)
    with pytest.raises(gpcore.InputError, match="p1: the state has 1,000,000,000,000 cells"):
        gpcore.solve(problem, preset="paper", lines=4, plugins=plugins)


def test_a_type_without_objects_in_one_instance_is_handled(tmp_path, plugins):
    domain = """(define (domain d) (:requirements :typing) (:types a b)
      (:predicates (p ?x - a) (q ?x - b))
      (:action do-a :parameters (?x - a) :precondition (and) :effect (p ?x))
      (:action do-b :parameters (?x - b) :precondition (and) :effect (q ?x)))"""
    problem = "(define (problem p) (:domain d) (:objects {}) (:init) (:goal (and {})))"
    files = {
        "domain.pddl": domain,
        "p1.pddl": problem.format("x y z - a", "(p x) (p y) (p z)"),
        "p2.pddl": problem.format("x y - b", "(q x) (q y)"),
    }
    loaded = gpcore.load(write(tmp_path, files), plugins=plugins)
    for language in ("goto", "structured", "relational"):
        found = gpcore.solve(loaded, language=language, lines=8, plugins=plugins).program
        for execution in gpcore.run(found, loaded):
            file = tmp_path / f"{execution.instance}.pddl"
            assert unified_planning_accepts(tmp_path / "domain.pddl", file, str(execution.plan))


def test_a_problem_that_names_another_domain_is_read_with_a_warning(cli, tmp_path):
    problem = "(define (problem p)\n(:domain other) (:objects a) (:goal (p a)))"
    domain = (
        "(define (domain d) (:predicates (p ?x)) (:action set :parameters (?x) :effect (p ?x)))"
    )
    write(tmp_path, {"domain.pddl": domain} | {f"p{k}.pddl": problem for k in range(5)})
    result = cli("solve", ".")
    assert result.exit_code == 0
    assert "warning: p0.pddl:2: the problem names the domain 'other', not 'd'" in result.stderr
    assert "and 2 more warnings" in result.stderr
