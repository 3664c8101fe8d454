"""Programs that test what a domain lets them observe: their lines, their search, and the choice."""

import pytest
from attrs import evolve

import gpcore
from agreement import plans
from gpcore.toolkit import Portfolio, Request
from gpcore_learners.doubles import without_doubles
from gpcore_presets import table
from gpcore_presets.shorter import is_as_good, is_for_controllers, second_look
from helpers import EXAMPLES, pddl, program, read
from plan_checkers import cost_if_valid

GREENHOUSE = EXAMPLES / "greenhouse"
GARDENER = "goto(2, not soil-is-dry()); water(); step(); goto(0, not at-the-door()); end"
BELT = """(:types slot) (:predicates (at ?s - slot) (next ?s ?t - slot) (last ?s - slot)
    (stamped ?s - slot) (at-last) (is-last) (anywhere))
  (:derived (at-last) (exists (?s - slot) (and (at ?s) (last ?s))))
  (:derived (is-last) (not (exists (?s ?t - slot) (and (at ?s) (next ?s ?t)))))
  (:derived (anywhere) (exists (?s - slot) (at ?s)))
  (:action stamp :parameters () :effect (forall (?s - slot) (when (at ?s) (stamped ?s))))
  (:action advance :parameters () :effect (forall (?s ?t - slot)
    (when (and (at ?s) (next ?s ?t)) (and (not (at ?s)) (at ?t)))))"""


def belts(*sizes):
    """Each slot but the last is to be stamped."""
    problems = []
    for size in sizes:
        slots = [f"s{k}" for k in range(size)]
        links = " ".join(f"(next s{k} s{k + 1})" for k in range(size - 1))
        stamps = " ".join(f"(stamped {slot})" for slot in slots[:-1])
        problems.append(
            f"(:objects {' '.join(slots)} - slot) (:init (at s0) (last {slots[-1]}) {links})"
            f"(:goal (and {stamps}))"
        )
    return pddl(BELT, *problems)


def waters_the_large_greenhouse(found, plugins):
    (execution,) = gpcore.run(found, GREENHOUSE / "test", plugins=plugins)
    files = (GREENHOUSE / "test" / name for name in ("domain.pddl", "p40.pddl"))
    return execution.solved and cost_if_valid(*files, str(execution.plan)) is not None


@pytest.mark.parametrize("spelling", ["not p()", "!p()", "!(p())", "!(p)"])
def test_a_negation_has_several_spellings_and_one_text(spelling):
    assert str(program(f"a(); goto(0, {spelling}); end").instructions[1]) == "goto(0, not p())"


@pytest.mark.parametrize(
    "text",
    [
        "a(); goto(0, p(i)); end",
        "if(p()); a(); endif(0); end",
        "while(not p()); a(); endfor(0); end",
    ],
)
def test_a_test_in_the_line_itself_needs_format_4(text):
    assert str(program(text)).startswith("gpcore program 4\n")
    assert gpcore.parse_program(str(program(text))) == program(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stamp(); goto(0, at-last); end", "an atom has brackets"),
        ("stamp(); goto(0, at-lost()); end", "did you mean 'at-last'"),
        ("need(at-last()); end", "'at-last' is derived: a program can only test if it holds"),
        ("route(at-last()); end", "'at-last' is derived"),
        ("when(goal at-last()); end", "'at-last' is derived"),
    ],
)
def test_a_wrong_use_of_an_observation_is_explained(plugins, text, message):
    with pytest.raises(gpcore.InputError, match=message):
        gpcore.run(program(text), read(belts(2), plugins))


@pytest.mark.parametrize(
    "text",
    [
        "stamp(); advance(); goto(0, not at-last()); end",
        "while(not at-last()); stamp(); advance(); endfor(0); end",
        "repeat; when(not at-last()); stamp(); advance(); endfor(0); end",
        "for(s++); if(at-last()); else(1); stamp(); advance(); endif(1); endfor(0); end",
    ],
)
def test_each_kind_of_line_can_test_a_derived_predicate(plugins, text):
    found = program(text, "pointers: s: slot")
    assert plans(belts(3), found, plugins) == [
        "(stamp)\n(advance)\n" * 2 + "; cost = 4 (unit cost)\n"
    ]


def test_the_default_finds_a_controller_of_five_lines(plugins):
    result = gpcore.solve(GREENHOUSE / "train", jobs=1, plugins=plugins)
    assert result.program.instructions == program(GARDENER).instructions
    assert waters_the_large_greenhouse(result.program, plugins)


@pytest.mark.parametrize(
    "options",
    [
        {"sketch": program("empty; water(); step(); goto(0, not at-the-door()); end")},
        {"repair": program(GARDENER.replace("not soil", "soil"))},
    ],
    ids=["sketch", "repair"],
)
def test_a_controller_is_completed_and_repaired(plugins, options):
    result = gpcore.solve(GREENHOUSE / "train", jobs=1, plugins=plugins, **options)
    assert result.program.instructions == program(GARDENER).instructions


@pytest.mark.parametrize("sample", ["true", "false"])
def test_an_exhausted_search_names_the_tests_that_it_left_out(cli, tmp_path, sample):
    for name, text in belts(3, 4).items():
        (tmp_path / name).write_text(text)
    result = cli("solve", ".", "--lines", 3, "--language", f"controller:sample={sample}")
    report = " ".join(result.stdout.split())
    assert "No controller program fits in 3 lines" in report
    assert ("(is-last(), anywhere())" in report) == (sample == "true")


def offering(text):
    class Offer:
        """Offers one program."""

        def __init__(self, request):
            self.finished = False

        def step(self):
            self.finished = True
            return program(text)

    return Offer


SHORT = "stamp(); advance(); goto(0, not at-last()); end"
LONG = "stamp(); advance(); " * 3 + "goto(0, not at-last()); end"


@pytest.mark.parametrize(
    ("work", "is_good", "lines", "winner"),
    [(10**9, True, 4, SHORT), (0, True, 4, LONG), (10**9, False, 4, LONG), (10**9, True, 5, LONG)],
    ids=["wins", "no look", "not as good", "over half the length"],
)
def test_a_second_look_lets_a_short_program_win(plugins, work, is_good, lines, winner):
    def both(request):
        """A long program comes first."""
        first = request.member("long", "Long.", offering(LONG))
        second = request.member("short", "Short.", offering(SHORT), lines=lines)
        judges = {"second_look": lambda found: work, "is_as_good": lambda long, short: is_good}
        return evolve(Portfolio([first, second]), **judges)

    result = gpcore.solve(read(belts(4, 7), plugins), preset=both, jobs=1, plugins=plugins)
    assert result.program.instructions == program(winner).instructions


@pytest.mark.parametrize(
    ("short", "is_good"),
    [
        (SHORT, True),
        ("stamp(); advance(); stamp(); advance(); stamp(); end", False),
        (
            "stamp(); stamp(); stamp(); stamp(); stamp(); advance(); goto(0, not at-last()); end",
            False,
        ),
    ],
    ids=["a loop", "fits by accident", "dearer"],
)
def test_a_short_program_must_have_a_loop_and_cost_about_the_same(plugins, short, is_good):
    verdicts = []

    def judging(request):
        """Only asks."""
        verdicts.append(is_as_good(request, None, program(LONG), program(short)))
        return [request.member("long", "Long.", offering(LONG))]

    gpcore.solve(read(belts(4), plugins), preset=judging, jobs=1, plugins=plugins)
    assert verdicts == [is_good]


@pytest.mark.parametrize(("parameters", "looks"), [("?a ?b", True), ("?a ?b ?c ?d", False)])
def test_there_is_no_second_look_in_a_large_language(plugins, parameters, looks):
    domain = f"(:predicates (p ?a)) (:action mark :parameters ({parameters}) :effect (p ?a))"
    problem = read(pddl(domain, "(:objects x) (:goal (p x))"), plugins)
    learned = program("case(); endcase(0); end")
    assert bool(second_look(Request(problem, plugins), learned)) == looks


@pytest.mark.parametrize(("objects", "is_for_them"), [("", True), ("(:objects box)", False)])
def test_one_constant_among_the_objects_makes_no_controller(plugins, objects, is_for_them):
    domain = "(:constants table) (:predicates (p ?a)) (:action do :parameters (?a) :effect (p ?a))"
    problem = read(pddl(domain, f"{objects} (:goal (p table))"), plugins)
    assert is_for_controllers(problem) == is_for_them


@pytest.mark.slow
def test_the_default_prefers_a_controller_to_the_learners_program(plugins, monkeypatch):
    """With so small a share, the search is not done first."""
    monkeypatch.setattr(table, "CONTROLLER", evolve(table.CONTROLLER, share=0.001))
    problem = read(belts(3, 4, 5, 6, 7), plugins)
    first, short = (
        gpcore.solve(problem, preset=preset, jobs=1, plugins=plugins).program
        for preset in ("auto:shorter=false", "auto")
    )
    assert first.is_of_cases
    assert 2 * len(short) <= len(first)
    assert gpcore.validate(short, read(belts(30), plugins)).valid


@pytest.mark.parametrize(
    ("text", "length"),
    [
        ("need(goal); to(on(a)); lift(a); to(on(b)); lift(b); end", 4),
        ("need(goal); to(on(a)); lift(a); to(on(b)); lift(a); end", 6),
        ("repeat; case(a); lift(a); endcase(1); case(b); lift(b); endcase(4); endfor(0); end", 6),
        ("case(a); lift(a); endcase(0); drop(a); case(b); lift(b); endcase(4); end", 8),
    ],
)
def test_a_way_or_a_case_is_dropped_only_if_it_repeats_another(text, length):
    assert len(without_doubles(program(text, "pointers: a: box, b: box"))) == length
