"""Needs and ways. The machine, the reference interpreter and the export must agree on each."""

import os
import signal
import threading

import pytest

import gpcore
from agreement import plans
from castles import corridor, ways
from helpers import pddl, program, read, write
from plan_checkers import cost_if_valid

KITCHEN = """(:predicates (hot) (wet) (tea) (toast) (soup) (ready ?x) (near ?x ?y) (served))
  (:action heat :effect (and (hot) (not (wet))))
  (:action rinse :effect (and (wet) (not (hot))))
  (:action wipe :effect (wet))
  (:action brew :precondition (and (hot) (wet)) :effect (tea))
  (:action grill :effect (and (toast) (not (tea))))
  (:action fry :effect (toast))
  (:action lay :parameters (?x) :effect (ready ?x))
  (:action serve :precondition (forall (?x) (ready ?x)) :effect (served))
  (:action boil :parameters (?x ?y) :precondition (and (ready ?x) (near ?x ?y)) :effect (soup))
  (:action clear :parameters (?x) :effect (not (ready ?x)))"""
BREW = "to(tea()); need(hot()); need(wet()); brew(); to(hot()); heat(); to(wet()); rinse()"
WIPE = "to(wet()); wipe()"
BOIL = "to(soup()); need(x: ready(x)); boil(x, _); to(ready(x)); lay(x)"


def plan(text, goal, plugins, init=""):
    files = pddl(KITCHEN, f"(:objects a b c) (:init {init}) (:goal (and {goal}))")
    (found,) = plans(files, program(f"{text}; end", "pointers: x: object"), plugins)
    return found and " ".join(found.split("\n")[:-2])


def test_a_met_need_stays_met_until_the_action_of_its_way(plugins):
    assert plan(f"need(tea()); {BREW}", "(tea)", plugins) is None
    assert plan(f"need(tea()); {BREW}; {WIPE}", "(tea)", plugins) == "(heat) (wipe) (brew)"


def test_a_need_that_fails_leaves_no_trace(plugins):
    assert plan(f"need(tea()); {BREW}", "(not (hot))", plugins) == ""


def test_a_met_goal_stays_met_but_inside_a_repeat(plugins):
    needs, both = "need(tea()); need(toast())", "(tea) (toast)"
    others = f"to(toast()); grill(); to(toast()); fry(); {BREW}; {WIPE}"
    assert plan(f"{needs}; {others}", both, plugins, "(tea)") == "(fry)"
    repeated = f"repeat; {needs}; endfor(0); {others}"
    assert plan(repeated, both, plugins, "(tea)") == "(grill) (heat) (wipe) (brew)"


def test_a_shallow_way_comes_before_an_earlier_deep_one(plugins):
    text = "need(toast()); to(toast()); need(hot()); grill(); to(toast()); fry(); to(hot()); heat()"
    assert plan(text, "(toast)", plugins) == "(fry)"


def test_a_literal_is_never_needed_inside_its_own_need(plugins):
    text = "need(hot()); to(hot()); need(wet()); heat(); to(wet()); need(hot()); wipe()"
    assert plan(text, "(hot)", plugins) is None


def test_objects_for_which_a_need_holds_come_first(plugins):
    init = "(near a a) (near c a) (ready c)"
    assert plan(f"need(soup()); {BOIL}", "(soup)", plugins, init) == "(boil c a)"


def test_objects_are_chosen_among_those_that_later_lines_allow(plugins):
    init = "(near b a) (ready c)"
    assert plan(f"need(soup()); {BOIL}", "(soup)", plugins, init) == "(lay b) (boil b a)"


def test_a_loop_of_needs_meets_a_forall(plugins):
    text = "need(served()); to(served()); for(x++); need(ready(x)); endfor(2); serve()"
    found = plan(f"{text}; to(ready(x)); lay(x)", "(served)", plugins, "(ready b)")
    assert found == "(lay a) (lay c) (serve)"


def test_a_negated_literal_has_ways_of_its_own(plugins):
    text = "need(not ready(x)); to(ready(x)); lay(x); to(not ready(x)); clear(x)"
    assert plan(text, "(not (ready a))", plugins, "(ready a)") == "(clear a)"


def test_what_failed_only_for_a_circle_is_tried_again(plugins):
    """The first way makes `a`, and then fails. Meanwhile `b` has failed, as it needs `a`."""
    domain = "(:predicates (a) (b) (g) (no) (c1) (c2) (c3) (c4)) " + " ".join(
        f"(:action make-{name} :effect ({name}))"
        for name in ["a", "b", "g", "no", "c1", "c2", "c3", "c4"]
    )
    deep = "; ".join(f"to(c{k}()); need(c{k + 1}()); make-c{k}()" for k in (1, 2, 3))
    text = f"""need(g()); to(g()); need(a()); need(no()); make-g(); to(g()); need(b()); make-g();
        to(a()); need(b()); make-a(); to(a()); need(c1()); make-a(); to(b()); need(a()); make-b();
        {deep}; to(c4()); make-c4(); end"""
    (found,) = plans(pddl(domain, "(:goal (g))"), program(text.replace("\n", "")), plugins)
    assert found.split()[4:7] == ["(make-a)", "(make-b)", "(make-g)"]


def test_a_chain_of_a_thousand_doors_works_in_the_machine_and_the_export(plugins):
    files = corridor(1000)
    problem, module = read(files, plugins), {"__name__": "exported"}
    (execution,) = gpcore.run(ways(), problem)
    assert cost_if_valid(*files.values(), str(execution.plan)) == 3001
    exec(gpcore.show(ways(), problem, renderer="python", plugins=plugins), module)
    (parts,) = module["read"](corridor(400)["corridor.pddl"])
    assert len(module["execute"](*parts).plan) == 1201


def test_a_failure_shows_the_chain_of_needs(plugins):
    (execution,) = gpcore.run(ways(), read(corridor(2, lost=2), plugins))
    assert execution.cause == (
        "(lit r2) needs (in r2), which needs (open d2), which needs (has k2), and no way meets that"
    )


def test_a_long_chain_is_shown_by_its_ends(plugins):
    (execution,) = gpcore.run(ways(), read(corridor(8, lost=1), plugins))
    assert "more in turn" in execution.cause
    assert execution.cause.endswith("which needs (has k1), and no way meets that")


def test_a_trace_says_which_need_each_action_serves(plugins):
    steps = gpcore.trace(ways(), read(corridor(1), plugins))
    assert [one for step in steps for one in step.served] == [
        ("(take k1 r0)", "(has k1)"),
        ("(unlock d1 k1 r0 r1)", "(open d1)"),
        ("(walk r0 r1 d1)", "(in r1)"),
        ("(light r1)", "(lit r1)"),
    ]


def runaway(folder):
    """A way that tries every order of laying twenty things."""
    things = " ".join(f"t{k}" for k in range(20))
    write(folder, pddl(KITCHEN, f"(:objects {things}) (:goal (soup))"))
    needs = "; ".join(f"need(x{k}: ready(x{k}))" for k in range(12))
    text = f"need(soup()); to(soup()); {needs}; brew(); to(ready(x)); lay(x); end"
    (folder / "runaway.prog").write_text(str(program(text)))
    return folder / "runaway.prog", folder / "p1.pddl"


def test_a_need_that_runs_away_meets_the_step_limit(tmp_path):
    (execution,) = gpcore.run(*runaway(tmp_path), max_steps=1000)
    assert execution.outcome == "step-limit"
    assert execution.cause == "the need for (soup) is not met after 200,000 tries (see --max-steps)"


def test_the_time_limit_holds_inside_a_need(cli, tmp_path):
    result = cli("run", *runaway(tmp_path), "--max-steps", 10**17, "--time-limit", 0.2)
    assert result.exit_code == 3


def test_ctrl_c_holds_inside_a_need(tmp_path):
    files = runaway(tmp_path)
    gpcore.run(*files, max_steps=1)  # So that the signal does not come while it compiles.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        gpcore.run(*files, max_steps=10**17)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("need(x: ready(x))", "only a need in a way can choose objects"),
        ("to(soup()); boil(x, _)", "the pointer 'x' has no object yet in this way"),
        ("to(ready(x)); find(x: ready(x))", "the pointer 'x' has an object already"),
        ("to(soup()); inc(x)", "a way holds only needs, actions, routes, guards and loops"),
        ("to(soup()); for(x++); lay(x); endfor(1)", "a loop in a way holds only needs and guards"),
        ("for(x++); to(soup()); endfor(0)", "a way cannot open inside the block of line 0"),
        ("need(near(x, x))", "no action changes 'near'"),
        ("need(tea()); goto(0, !(zero & carry))", "'goto' cannot be mixed with 'need' or 'to'"),
    ],
)
def test_a_line_that_breaks_the_rules_of_ways_is_refused(plugins, text, message):
    with pytest.raises(gpcore.InputError, match=message):
        plan(text, "(soup)", plugins)


@pytest.mark.parametrize("version", [1, 2])
def test_in_older_files_need_and_to_are_actions(version):
    old = program("need(x); to(x); end", f"gpcore program {version}")
    assert old.instructions[:2] == (gpcore.Call("need", ("x",)), gpcore.Call("to", ("x",)))
    assert gpcore.parse_program(str(old)) == old


RELAY = """(:types box van town) (:predicates (at ?v - van ?t - town) (lies ?b - box ?t - town)
    (holds ?v - van ?b - box) (road ?a ?b - town) (serves ?v - van ?t - town))
  (:action drive :parameters (?v - van ?a ?b - town)
    :precondition (and (at ?v ?a) (road ?a ?b) (serves ?v ?b))
    :effect (and (not (at ?v ?a)) (at ?v ?b)))
  (:action load :parameters (?v - van ?b - box ?t - town)
    :precondition (and (at ?v ?t) (lies ?b ?t)) :effect (and (not (lies ?b ?t)) (holds ?v ?b)))
  (:action drop :parameters (?v - van ?b - box ?t - town)
    :precondition (and (at ?v ?t) (holds ?v ?b)) :effect (and (not (holds ?v ?b)) (lies ?b ?t)))"""
PASS_ON = (
    "for(b, t: goal lies(b, t)); need(lies(b, t)); endfor(0); "
    "to(lies(b, t)); need(v: holds(v, b)); need(at(v, t)); drop(v, b, t); "
    "to(holds(v, b)); need(t: lies(b, t)); need(at(v, t)); load(v, b, t); "
    "to(at(v, t)); route(at(v, t)); end"
)


def relay(count):
    """Each van serves two towns, and must pass the box on to the next."""
    vans, towns = [f"v{k}" for k in range(count)], [f"t{k}" for k in range(count + 1)]
    facts = " ".join(
        f"(at {v} {a}) (road {a} {b}) (road {b} {a}) (serves {v} {a}) (serves {v} {b})"
        for v, a, b in zip(vans, towns, towns[1:], strict=False)
    )
    objects = f"b - box {' '.join(vans)} - van {' '.join(towns)} - town"
    task = f"(:objects {objects}) (:init (lies b t0) {facts}) (:goal (lies b {towns[-1]}))"
    return pddl(RELAY, task)


def test_a_need_skips_the_movers_that_can_never_get_to_a_later_need(plugins):
    files, module = relay(20), {"__name__": "exported"}
    problem = read(files, plugins)
    (execution,) = gpcore.run(program(PASS_ON), problem)
    assert cost_if_valid(*files.values(), str(execution.plan)) == 60
    exec(gpcore.show(program(PASS_ON), problem, renderer="python", plugins=plugins), module)
    (parts,) = module["read"](list(files.values())[1])
    assert tuple(module["execute"](*parts).plan) == execution.plan.actions
