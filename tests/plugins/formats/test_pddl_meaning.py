"""What PDDL means where it is subtle: in the machine, the reference and the export alike."""

import itertools
import random

import pytest

import gpcore
from agreement import plans
from helpers import program, read, write
from reference import Reference


def tanks(action, *tasks, more=""):
    """Each task is its facts, its goal and perhaps a metric."""
    files = {
        "domain.pddl": f"""(define (domain tanks) (:types tank tap)
          (:predicates (done ?t - tank) (at ?t - tank) (pipe ?a ?b - tank))
          (:functions (level ?t - tank) (flow ?t - tank ?p - tap) (toll ?a ?b - tank) (total-cost))
          (:action act {action}) {more})"""
    }
    for number, (init, goal, *metric) in enumerate(tasks):
        files[f"p{number}.pddl"] = (
            f"(define (problem p) (:domain tanks) (:objects a b c - tank p q - tap) (:init {init})"
            f"(:goal {goal}) {' '.join(metric)})"
        )
    return files


METRIC = "(:metric minimize (total-cost))"
ONE, TWO = program("act(_); end"), program("act(_, _); end")


def steps(plan):
    return plan and plan.rpartition(";")[0].split("\n")[:-1]


@pytest.mark.parametrize(
    "reading",
    [
        ":precondition (<= (level ?t) 5) :effect (done ?t)",
        ":precondition (not (> (level ?t) 5)) :effect (done ?t)",
        ":effect (and (done ?t) (increase (level ?t) 1))",
        ":effect (and (done ?t) (scale-up (level ?t) 2))",
        ":effect (and (done ?t) (assign (toll ?t ?t) (* 0 (level ?t))))",
        ":effect (and (done ?t) (increase (total-cost) (level ?t)))",
    ],
)
def test_an_action_that_reads_an_undefined_value_is_inapplicable(plugins, reading):
    tasks = [("(= (level b) 0)", "(done b)"), ("", "(done a)")]
    whole = ("(= (level a) 0) (= (level b) 0) (= (level c) 0)", "(done a)")
    files = tanks(f":parameters (?t - tank) {reading}", *tasks, whole)
    assert list(map(steps, plans(files, ONE, plugins))) == [["(act b)"], None, ["(act a)"]]
    assert "(level c) was read, but is undefined" in str(gpcore.validate(ONE, read(files, plugins)))


def test_arguments_that_share_only_a_cost_are_searched_together(plugins):
    action = ":parameters (?t - tank ?p - tap) :effect (increase (total-cost) (flow ?t ?p))"
    files = tanks(action, ("(= (flow c q) 7)", "(and)", METRIC))
    assert plans(files, TWO, plugins) == ["(act c q)\n; cost = 7 (general cost)\n"]


@pytest.mark.parametrize("goal", ["(= (level {}) 0)", "(< (level {}) 1)", "(not (= (level {}) 3))"])
def test_a_goal_on_an_undefined_value_is_false_until_it_is_assigned(plugins, goal):
    action = ":parameters (?t - tank) :effect (assign (level ?t) 0)"
    files = tanks(action, ("", goal.format("a")), ("", goal.format("b")))
    assert list(map(steps, plans(files, ONE, plugins))) == [["(act a)"], None]
    looping = program(
        "for(t: unmet level(t)); case(); act(t); endcase(1); endfor(0); end", "pointers: t: tank"
    )
    assert list(map(steps, plans(files, looping, plugins))) == [["(act a)"], ["(act b)"]]


CHANGES = ["assign", "increase", "decrease", "scale-up"]


@pytest.mark.parametrize(("first", "second"), list(itertools.product(CHANGES, repeat=2)))
def test_two_changes_of_one_number_conflict_unless_they_are_of_a_kind(plugins, first, second):
    sums = {("increase", "increase"): 10, ("decrease", "decrease"): 0, ("scale-up", "scale-up"): 30}
    sums |= {("increase", "decrease"): 4, ("decrease", "increase"): 6}
    action = (
        f":parameters (?t ?u - tank) :effect (and ({first} (level ?t) 2) ({second} (level ?u) 3))"
    )
    goal = f"(= (level a) {sums[first, second]})" if (first, second) in sums else "(and)"
    (plan,) = plans(tanks(action, ("(= (level a) 5) (= (level b) 5)", goal)), TWO, plugins)
    assert steps(plan) == ["(act a a)" if (first, second) in sums else "(act a b)"]


def test_costs_count_only_under_a_metric_in_routes_too(plugins):
    action = """:parameters (?a ?b - tank) :precondition (and (at ?a) (pipe ?a ?b))
      :effect (and (not (at ?a)) (at ?b) (increase (total-cost) (toll ?a ?b)))"""
    init = (
        "(at a) (pipe a b) (pipe b c) (pipe a c) (= (toll a b) 1) (= (toll b c) 1) (= (toll a c) 9)"
    )
    route = program("for(t: goal at(t)); route(at(t)); endfor(0); end", "pointers: t: tank")
    cheap = "(act a b)\n(act b c)\n; cost = 2 (general cost)\n"
    short = "(act a c)\n; cost = 1 (unit cost)\n"
    tasks = {(METRIC,): cheap, (): short, ("(:metric minimize (total-time))",): short}
    for some in (tasks, *([one] for one in tasks)):
        files = tanks(action, *((init, "(at c)", *metric) for metric in some))
        assert plans(files, route, plugins) == [tasks[metric] for metric in some]


PLAIN = tanks(
    ":parameters (?t - tank) :precondition (at ?t) :effect (done ?t)", ("(at b)", "(done b)")
)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"(?t - tank) :pre": "(?t) :pre"}, "'at' is declared for tank, but is used for object"),
        ({"tank tap)": "tap - object can tank - can)"}, "'can' is given as its own parent"),
        ({"(:init (at b)": "(:init (at p) (at b)"}, "so the fact is left out"),
        (
            {"(:init (at b)": "(:init (and (and) (at b))", "(:domain tanks)": "(:domain t)"},
            "domain 't'",
        ),
        (
            {
                "(level ?t": "(at ?t",
                ":precondition (at ?t)": ":precondition (and (at ?t) (> (at ?t) 1))",
            }
            | {"(:init": "(:init (at a) (= (at a) 1) (= (at b) 2)"},
            "programs call the function 'at.value'",
        ),
    ],
)
def test_doubtful_files_are_read_with_a_warning(plugins, changes, warning):
    files = PLAIN
    for old, new in changes.items():
        assert any(old in text for text in files.values())
        files = {name: text.replace(old, new) for name, text in files.items()}
    with pytest.warns(gpcore.InputWarning) as caught:
        assert plans(files, ONE, plugins) == ["(act b)\n; cost = 1 (unit cost)\n"]
    assert any(warning in str(one.message) for one in caught)


def test_two_actions_of_one_name_keep_it_in_plans(plugins):
    second = "(:action act :parameters (?t - tank ?p - tap) :effect (done ?t))"
    files = tanks(":parameters (?t - tank) :effect (at ?t)", ("", "(done a)"), more=second)
    with pytest.warns(gpcore.InputWarning, match="programs call it 'act.2'"):
        (plan,) = plans(files, program("act(_); act.2(_, _); end"), plugins)
    assert steps(plan) == ["(act a)", "(act a p)"]


@pytest.mark.parametrize(
    ("effect", "goal", "cause"),
    [
        ("(at ?t)", "(done b)", "(done b) cannot be reached: no action makes 'done' true"),
        ("(done ?t)", "(not (at b))", "(not (at b)) cannot be reached: no action makes 'at' false"),
        ("(done ?t)", "(done c)", "(done c) cannot be reached: no actions lead there"),
    ],
)
def test_an_unreachable_goal_ends_the_search(plugins, effect, goal, cause):
    action = f":parameters (?t - tank) :precondition (at ?t) :effect {effect}"
    result = gpcore.solve(
        read(tanks(action, ("(at b)", goal)), plugins), plugins=plugins, time_limit=100
    )
    assert result.status == "exhausted"
    assert result.notes[0].startswith(f"In p0, the goal {cause}")


def random_task(dice):
    """A domain with subtypes and numbers, a problem that leaves some out, and some steps."""
    objects = {"k": "cup", "c": "cup", "j": "jug", "v": "vessel"}

    def cell(name, terms):
        return f"({name} {' '.join(dice.choices(terms, k=1 + (name in 'qg')))})"

    def value(terms):
        plain = dice.choice([str(dice.randint(0, 3)), cell(dice.choice("fg"), terms)])
        return (
            plain if dice.random() < 0.7 else f"({dice.choice('+-*')} {plain} {cell('f', terms)})"
        )

    def literal(terms):
        atom = cell(dice.choice("pq"), terms)
        return dice.choice([atom, f"(not {atom})"])

    def condition(terms):
        comparison = f"({dice.choice(['<=', '>=', '<', '='])} {cell('f', terms)} {value(terms)})"
        same = f"(= {terms[0]} {terms[1]})"
        return dice.choice([literal(terms), comparison, f"(not {comparison})", f"(not {same})"])

    def effect(terms):
        change = f"({dice.choice(CHANGES[:3])} {cell(dice.choice('ffg'), terms)} {value(terms)})"
        return dice.choice([literal(terms), change, change])

    terms, actions = ["?x", "?y", "k"], []
    types = [dice.choices(["cup", "vessel", "vessel"], k=2) for _ in range(2)]
    for number, (x, y) in enumerate(types):
        needs = " ".join(condition(terms) for _ in range(dice.randint(0, 1)))
        effects = " ".join(effect(terms) for _ in range(dice.randint(1, 3)))
        actions.append(
            f"(:action a{number} :parameters (?x - {x} ?y - {y})"
            f" :precondition (and {needs}) :effect (and {effects}))"
        )
    constants = " ".join(f"{name} - {type}" for name, type in objects.items())
    domain = f"""(define (domain d) (:requirements :typing :numeric-fluents :negative-preconditions)
      (:types cup jug - vessel vessel - object) (:constants {constants})
      (:predicates (p ?a - vessel) (q ?a ?b - vessel))
      (:functions (f ?a - vessel) (g ?a ?b - vessel)) {" ".join(actions)})"""
    singles, pairs = list(objects), list(map(" ".join, itertools.product(objects, repeat=2)))
    init = [
        f"({p} {a})"
        for p, own in (("p", singles), ("q", pairs))
        for a in own
        if dice.random() < 0.5
    ]
    cells = [f"({f} {a})" for f, own in (("f", singles), ("g", pairs)) for a in own]
    init += [f"(= {one} {dice.randint(0, 3)})" for one in cells if dice.random() < 0.85]
    goal = condition(dice.sample(singles, 3))
    problem = f"(define (problem p) (:domain d) (:init {' '.join(init)}) (:goal (and {goal})))"

    def step():
        number = dice.randrange(2)
        choices = ([n for n, own in objects.items() if t in (own, "vessel")] for t in types[number])
        return f"a{number}", *map(dice.choice, choices)

    sequences = [[step() for _ in range(dice.randint(0, 3))] for _ in range(8)]
    return {"domain.pddl": domain, "p.pddl": problem}, sequences


@pytest.mark.slow
def test_verdicts_are_those_of_unified_planning(plugins, tmp_path):
    from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
    from unified_planning.exceptions import UPConflictingEffectsException, UPUsageError
    from unified_planning.io import PDDLReader

    verdicts = []
    for seed in range(60):
        files, sequences = random_task(random.Random(seed))
        ours, reader = gpcore.load(write(tmp_path, files), plugins=plugins), PDDLReader()
        try:
            theirs = reader.parse_problem_string(*files.values())
        except UPConflictingEffectsException:  # It refuses an action that can never apply.
            continue
        for sequence in sequences:
            calls = [gpcore.Call(name, tuple(arguments)) for name, *arguments in sequence]
            candidate = gpcore.Program([*calls, gpcore.End()], rule="fail")
            (run,) = gpcore.run(candidate, ours)
            assert Reference(candidate, ours.domain, ours.instances[0]).outcome == run.outcome
            plan = reader.parse_plan_string(theirs, "\n".join(f"({' '.join(s)})" for s in sequence))
            with SequentialPlanValidator() as validator:
                validator.skip_checks = True
                try:
                    is_valid = (
                        validator.validate(theirs, plan).status == ValidationResultStatus.VALID
                    )
                except UPUsageError as error:  # In PDDL, such a goal is false.
                    assert "does not have a value" in str(error)
                    is_valid = False
            assert run.solved == is_valid, (seed, sequence, run.cause)
            verdicts.append(is_valid)
    assert min(verdicts.count(True), verdicts.count(False)) > 60
