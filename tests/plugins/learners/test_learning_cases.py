"""The solver that learns cases, on domains of our own."""

import json
import sys

import pytest

import gpcore
from gpcore import testing
from helpers import EXAMPLES, ROOT, pddl, read
from plan_checkers import cost_if_valid

sys.path.append(str(ROOT / "tests/benchmarks"))
import unseen_maps


def learn(source, plugins):
    return gpcore.solve(source, solver="cases", plugins=plugins)


@pytest.mark.parametrize("domain", unseen_maps.DOMAINS)
@pytest.mark.slow
def test_programs_for_maps_tools_and_ordered_goals_solve_larger_tasks(domain, tmp_path, plugins):
    unseen_maps.write(domain, tmp_path)
    found = learn(tmp_path / "train", plugins).program
    executions = gpcore.run(found, tmp_path / "test", plugins=plugins)
    assert len(executions) == 10
    for execution in executions:
        files = tmp_path / "test/domain.pddl", tmp_path / f"test/{execution.instance}.pddl"
        assert cost_if_valid(*files, str(execution.plan)) == execution.plan.cost


def tasks(domain, *problems):
    """PDDL files from a domain's sections, and triples of objects, start and goal."""
    files = {"domain.pddl": f"(define (domain d) {domain})"}
    for number, (objects, init, goal) in enumerate(problems):
        files[f"p{number}.pddl"] = (
            f"(define (problem p) (:objects {objects}) (:init {init}) (:goal (and {goal})))"
        )
    return files


def each(pattern, count):
    return " ".join(pattern.format(k, k + 1) for k in range(count))


def generalizes(domain, make, plugins, sizes=(2, 3, 4)):
    found = learn(read(tasks(domain, *map(make, sizes)), plugins), plugins).program
    assert gpcore.validate(found, read(tasks(domain, make(15), make(24)), plugins)).valid
    return found.listing()


def test_goals_are_ordered_by_a_static_relation(plugins):
    domain = """(:predicates (under ?x ?y) (free ?x) (glued ?x))
      (:action glue :parameters (?x ?y) :precondition (and (under ?x ?y) (free ?x) (free ?y))
        :effect (and (glued ?x) (not (free ?x))))"""

    def make(n):
        return (
            each("s{0}", n + 1),
            each("(under s{0} s{1})", n) + each("(free s{0})", n + 1),
            each("(glued s{0})", n),
        )

    assert "unless(other: under(other, x), unmet glued(other))" in generalizes(
        domain, make, plugins
    )


def test_scarce_things_go_first_to_those_who_need_them(plugins):
    domain = """(:types guest seat)
      (:predicates (tall ?g - guest) (short ?g - guest) (roomy ?s - seat)
        (free ?s - seat) (seated ?g - guest))
      (:action squeeze :parameters (?g - guest ?s - seat) :precondition (and (short ?g) (free ?s))
        :effect (and (seated ?g) (not (free ?s))))
      (:action stretch :parameters (?g - guest ?s - seat)
        :precondition (and (tall ?g) (roomy ?s) (free ?s))
        :effect (and (seated ?g) (not (free ?s))))"""

    def make(n):
        objects = f"{each('a{0} b{0}', n)} - guest {each('r{0} s{0}', n)} - seat"
        return (
            objects,
            each("(short a{0}) (tall b{0}) (roomy r{0}) (free r{0}) (free s{0})", n),
            each("(seated a{0}) (seated b{0})", n),
        )

    listing = generalizes(domain, make, plugins)
    assert listing.index("stretch") < listing.index("endfor") < listing.index("squeeze")


def test_a_route_restores_what_its_moves_use_up_and_variables_are_named_after_their_roles(plugins):
    domain = """(:predicates (pad ?p) (at ?p) (near ?a ?b) (wound) (clean ?p))
      (:action hop :parameters (?a ?b) :precondition (and (at ?a) (near ?a ?b) (wound))
        :effect (and (not (at ?a)) (at ?b) (not (wound))))
      (:action wind :effect (wound))
      (:action wipe :parameters (?a) :precondition (and (pad ?a) (at ?a)) :effect (clean ?a))"""

    def make(n):
        roads = each("(near p{0} p{1}) (near p{1} p{0}) (pad p{1})", n)
        return each("p{0}", n + 1), f"(at p0) {roads}", f"(clean p{n}) (clean p1)"

    listing = generalizes(domain, make, plugins)
    assert "route(at(pad))" in listing
    assert "wind" not in listing


def test_a_number_is_raised_again_and_again_with_a_tool_that_is_made_once(plugins):
    domain = """(:predicates (tree ?t)) (:functions (wood) (saws) (chairs))
      (:action fell :parameters (?t) :precondition (tree ?t)
        :effect (and (not (tree ?t)) (increase (wood) 1)))
      (:action make-saw :precondition (>= (wood) 1)
        :effect (and (decrease (wood) 1) (increase (saws) 1)))
      (:action make-chair :precondition (and (>= (wood) 1) (>= (saws) 1))
        :effect (and (decrease (wood) 1) (increase (chairs) 1)))"""

    def make(n):
        start = "(= (wood) 0) (= (saws) 0) (= (chairs) 0)"
        return each("t{0}", n + 1), each("(tree t{0})", n + 1) + start, f"(>= (chairs) {n})"

    assert generalizes(domain, make, plugins, sizes=[1]).count("endcase") == 2


@pytest.mark.slow
def test_results_do_not_depend_on_the_hash_seed(spawn, tmp_path):
    unseen_maps.write(unseen_maps.pipeline, tmp_path)
    runs = [
        spawn("solve", "train", "--json", "--solver", "cases", PYTHONHASHSEED=seed) for seed in "12"
    ]
    first, second = (json.loads(run.communicate()[0]) for run in runs)
    assert all(first[key] == second[key] for key in ("program", "expanded", "evaluated"))
    assert "case(" in first["program"]


def test_the_solver_keeps_its_contract_and_says_what_it_needs(plugins):
    testing.check_solver("cases", EXAMPLES / "post/train")
    with pytest.raises(gpcore.InputError, match="needs the rule 'skip'"):
        learn("sorting", plugins)


@pytest.mark.parametrize(
    ("domain", "problem"),
    [
        pytest.param(
            """(:constants home) (:predicates (bag ?b) (in ?x ?b) (at ?x ?y))
            (:action pack :parameters (?x ?b) :precondition (bag ?b) :effect (in ?x ?b))
            (:action send :parameters (?x ?b) :precondition (in ?x ?b) :effect (at ?x home))""",
            "(:objects a b c) (:init (bag c)) (:goal (and (at a home) (at b home)))",
            id="a constant in the goal",
        ),
        pytest.param(
            """(:types bee flower) (:predicates (on ?b - bee ?f - flower) (open ?f - flower)
             (seeded ?f - flower))
            (:action fly :parameters (?b - bee ?x ?y - flower) :precondition (on ?b ?x)
             :effect (and (not (on ?b ?x)) (on ?b ?y) (when (open ?y) (seeded ?y))))""",
            """(:objects b - bee f g - flower) (:init (on b f) (open f) (open g))
            (:goal (and (seeded f) (seeded g)))""",
            id="a goal from a move's conditional effect, also where the mover is already",
        ),
    ],
)
def test_cases_are_learned_for_less_usual_goals(plugins, domain, problem):
    task = read(pddl(domain, problem), plugins)
    assert gpcore.solve(task, solver="cases", plugins=plugins).status == "solved"
