"""`unmet`, `case`, `route` and `unless`."""

import pytest
from attrs import evolve
from hypothesis import given, settings

import gpcore
from agreement import plans
from generators import randoms
from gpcore.machine import runner
from helpers import exported_module, pddl, program, read, treat_as_large, write
from reference import Reference
from soundness import run_to_the_end
from towns import MOVE, plan, route, world
from worlds import action, random_case_program, random_world

DELIVER = (
    "for(b, q: unmet at(b, q)); case(p, v); route(at(v, p)); load(b, v, p); route(at(v, q));"
    "drop(b, v, q); endcase(1); endfor(0); end"
)


@given(randoms)
@settings(max_examples=300)
@pytest.mark.slow
def test_cases_and_routes_run_as_the_definitions_say(random):
    problem = random_world(random)
    candidate = random_case_program(random, problem.domain)
    assert gpcore.parse_program(str(candidate)) == candidate
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "_FIRST_ROOM", random.choice([1, 256]))
        if random.random() < 0.5:
            treat_as_large(patch, random)
        executions = gpcore.run(candidate, problem, max_steps=300)
        for instance, actual in zip(problem.instances, executions, strict=True):
            expected = Reference(candidate, problem.domain, instance, max_steps=300)
            assert (actual.outcome, actual.line, actual.steps) == (
                expected.outcome,
                expected.line,
                expected.steps,
            )
            assert run_to_the_end(candidate, problem, instance, 300)[-1] == expected.plan


@given(randoms)
@settings(max_examples=200)
@pytest.mark.slow
def test_the_export_runs_cases_and_routes_like_the_machine(plugins, random):
    files = plugins.get("format", "toml")().write(random_world(random))
    problem = read(files, plugins)
    candidate = random_case_program(random, problem.domain)
    first = evolve(problem, instances=problem.instances[:1])  # The second may break its habits.
    module = exported_module(candidate, first, plugins)
    for instance, parts in zip(problem.instances, module["read"](*files.values()), strict=True):
        expected = Reference(candidate, problem.domain, instance, max_steps=10_000)
        machine = module["Machine"](*parts)
        try:
            module["program"](machine)
        except module["Failure"]:
            assert expected.outcome == "inapplicable"
        assert machine.plan == expected.plan
        if expected.outcome == "solved":
            module["execute"](*parts)
        else:
            with pytest.raises(module["Failure"]):
                module["execute"](*parts)


@given(randoms)
def test_a_route_is_as_short_as_any(random):
    towns = "ABCDEFGH"
    roads = " ".join("".join(random.sample(towns, 2)) for _ in range(random.randint(4, 12)))
    distance, reached = 0, {"A"}
    while "H" not in reached and distance < len(towns):
        reached |= {town for road in roads.split() if reached & set(road) for town in road}
        distance += 1
    found = route(world(roads, "van:A", "van:H", towns=towns))
    assert (found and len(found.split())) == (distance if "H" in reached else None)


def test_a_route_takes_the_cheaper_way_if_it_is_longer():
    tolls = {"drive": action("vpq", ["at[v, p]", "road[p, q]"], MOVE, cost="toll[q]")}
    assert (
        route(world("AB BE AC CD DE", "van:A", "van:E", tolls, {"toll": [1, 9, 1, 1, 1]}))
        == "C D E"
    )


def test_a_route_goes_out_of_its_way_for_fuel():
    actions = {
        "drive": action("vpq", ["at[v, p]", "road[p, q]", "fuel[v] > 0"], [*MOVE, "fuel[v] -= 1"]),
        "fill": action("vp", ["at[v, p]", "toll[p]"], ["fuel[v] += 1"]),
    }
    start = {"fuel": [1], "toll": {"B": 1}}
    assert route(world("AB AC CD", "van:A", "van:D", actions, start)) == "B B B B A C D"
    assert route(world("AB CD", "van:A", "van:D", actions, start)) is None  # The tank has no limit.


def test_a_case_takes_the_first_objects_that_work_and_leaves_no_trace_of_the_others():
    problem = world("AB CD DE", "van1:A van2:C box:D", "box:E")
    assert (
        plan(DELIVER, problem) == "drive van2 C D; load box van2 D; drive van2 D E; drop box van2 E"
    )


def test_a_case_does_not_undo_a_goal_but_may_move_a_mover_that_is_home():
    steal = "for(unmet score()); case(b); load(b, _, _); cheer(); endcase(1); endfor(0); end"
    cheer = {"cheer": {"effects": ["score += 1"]}}
    problem = world("", "van:A box1:A box2:A", "box1:A", cheer, conditions=["score > 0"])
    assert plan(steal, problem) == "load box2 van A; cheer"
    back = (
        DELIVER.removesuffix(" end") + "for(v, q: unmet at(v, q)); route(at(v, q)); endfor(8); end"
    )
    assert plan(back, world("AB", "van:A box:A", "van:A box:B")).endswith("drive van B A")


def test_a_loop_stays_with_a_number_while_it_comes_nearer():
    count = "for(unmet score()); case(); cheer(); endcase(1); endfor(0); end"
    cheer = {"cheer": {"effects": ["score += 3"]}}
    assert (
        plan(count, world("", "van:A", "", cheer, conditions=["score >= 100"])).count("cheer") == 34
    )
    (execution,) = gpcore.run(
        program(count), world("", "van:A", "", cheer, conditions=["score == 100"])
    )
    assert execution.outcome == "goal-unmet"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            DELIVER,
            "the best, on line 1, gets through 2 of its 4 lines, and fails at line 4, "
            "route(at(v, q))",
        ),
        (
            "repeat; nearest(b, q, v, p); when(unmet at(b, q)); route(at(v, p)); load(b, v, p);"
            "route(at(v, q)); drop(b, v, q); endcase(1); endfor(0); end",
            "the best, on line 1, gets through 3 of its 5 lines, and fails at line 5, "
            "route(at(v, q))",
        ),
        (
            "for(b, q: unmet at(b, q)); unless(p: road(p, q)); case(); endcase(2); endfor(0); end",
            "line 1, unless(p: road(p, q)), holds it back",
        ),
    ],
)
def test_a_failure_names_the_goal_and_how_far_the_best_case_got(text, cause):
    problem = world("AB DE", "van:A box1:A box2:B", "box1:B box2:E")
    (failure,) = gpcore.validate(program(text), problem).failures
    goal = "at(box1, B)" if "unless" in text else "at(box2, E)"
    assert failure.cause == f"no case meets the goal {goal}: {cause}"


def test_a_time_limit_holds_inside_a_route_and_a_case():
    size = 3000  # Each of a case's 27 billion choices fails, after a search of the whole map.
    hop = {"drive": action("vpq", ["at[v, p]", "fuel[v] < 1"], MOVE)}
    problem = world("", "van:0", "", hop, towns=list(map(str, range(size))))
    endless = (
        "case(p, q, r); route(at(v, p)); route(at(v, q)); route(at(v, r));"
        " when(not at(v, r)); endcase(0); end"
    )
    with pytest.raises(gpcore.Stopped), gpcore.limits(seconds=1):
        gpcore.run(program(endless, "pointers: v: van, p: town, q: town, r: town"), problem)


def test_a_trace_shows_the_lines_of_the_case_that_was_taken():
    steps = gpcore.trace(program(DELIVER), world("AB BC", "van:A box:A", "box:C"))
    assert [step.line for step in steps] == [0, 1, 2, 3, 4, 5, 6]
    assert steps[4].changes == {"at[van, A]": 0, "at[van, C]": 1}


def test_in_format_1_the_new_words_are_names():
    for header in ("gpcore program 1", ""):
        old = program("route(a, b); case(a); for(a: unmet(a)); unless(); endfor(2); end", header)
        assert [type(line) for line in old.instructions[:2]] == [gpcore.Call, gpcore.Call]
        assert str(old).startswith("gpcore program 1\n")
    both = program("case(a); do case(a); do endcase(a); endcase(0); end")
    assert str(both).startswith("gpcore program 2\n")
    assert gpcore.parse_program(str(both)) == both
    with pytest.raises(gpcore.InputError, match="needs the header 'gpcore program 2'"):
        program("route(at(a)); end", "gpcore program 1")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("case(p); route(at(v, p)); end", "the case has no 'endcase'"),
        ("case(p); inc(p); endcase(0); end", "holds only actions, routes and guards"),
        (
            "case(p); find(p: at(v, p)); endcase(0); end",
            "the case of line 0 must not have 'p' moved",
        ),
        ("case(); endcase(0); endcase(1); end", "no case opens on line 1"),
        ("case(p, p); route(at(v, p)); endcase(0); end", "listed once"),
        ("unless(q: at(v, p)); route(at(v, q)); end", "appear in the atom"),
    ],
)
def test_a_malformed_case_is_refused(text, cause):
    with pytest.raises(gpcore.InputError, match=cause):
        gpcore.run(program(text), world("", "van:A", ""))


@pytest.mark.parametrize("holes", [[2], [5], [3, 4], [0]])
def test_a_sketch_with_cases_is_completed(holes, plugins):
    lines = DELIVER.split(";")
    sketch = program(";".join("empty" if k in holes else line for k, line in enumerate(lines)))
    small = world("AB BC CD", "van:A box1:B box2:D", "box1:D box2:A")
    found = gpcore.solve(small, sketch=sketch, plugins=plugins).program
    assert found.completes(sketch)
    assert gpcore.validate(
        found, world("AB BC CD DE", "van:C box1:A box2:E box3:B", "box1:E box2:B")
    ).valid


def test_every_renderer_shows_cases(cli, tmp_path):
    write(tmp_path, {"p": str(program(DELIVER, "pointers: b: box, v: van, p: town, q: town"))})
    assert cli("show", "p", "--as", "pseudocode").stdout == (
        "for b, q with unmet at(b, q):\n"
        "    try, with the first p, v that work:\n"
        "        move until at(v, p)\n"
        "        load(b, v, p)\n"
        "        move until at(v, q)\n"
        "        drop(b, v, q)\n"
        "        end this pass\n"
    )
    graph = cli("show", "p", "--as", "dot").stdout
    assert all(edge in graph for edge in ("1 -> 2", "1 -> 7", "6 -> 7"))
    assert "BFGP++ has no instruction like" in cli("show", "p", "--as", "bfgp").stderr


def test_a_route_whose_moves_outgrow_the_room_is_applied_once(monkeypatch):
    """Its search leaves out the effects that no move needs, so it is only the moves that do."""
    monkeypatch.setattr(runner, "_FIRST_ROOM", 16)
    drive = action("vpq", ["at[v, p]", "road[p, q]"], [*MOVE, *["score += 1"] * 40])
    problem = world("AB BC", "van:A", "van:C", {"drive": drive}, conditions=["score == 80"])
    assert route(problem) == "B C"


@pytest.mark.parametrize("count", [64, 65, 4100])
def test_an_unused_object_changes_nothing_when_it_brings_in_an_index(plugins, count):
    files = pddl(
        """(:types cook pot dish) (:predicates (knows ?c - cook ?p - pot ?d - dish) (fed))
        (:action serve :parameters (?c - cook ?p - pot ?d - dish)
         :precondition (knows ?c ?p ?d) :effect (fed))""",
        f"""(:objects ann bob - cook {" ".join(f"p{k}" for k in range(count))} - pot soup - dish)
        (:init (knows bob p{count - 1} soup)) (:goal (fed))""",
    )
    serve = program("case(c, p, d); serve(c, p, d); endcase(0); end")
    assert plan(serve, read(files, plugins)) == f"serve bob p{count - 1} soup"


def test_a_line_of_a_case_can_change_what_is_unmet_of_another_predicate(plugins):
    files = pddl(
        "(:predicates (tea ?x) (coffee ?x)) (:action brew :parameters (?x) :effect (coffee ?x))"
        "(:action steep :parameters (?x) :effect (tea ?x))",
        "(:objects ann) (:init) (:goal (or (tea ann) (coffee ann)))",
    )
    brew = program(
        "case(x); brew(x); when(not unmet tea(x)); endcase(0); end", "pointers: x: object"
    )
    assert plans(files, brew, plugins) == ["(brew ann)\n; cost = 1 (unit cost)\n"]


@pytest.mark.parametrize(
    "more",
    [
        "(or (not (= a b)))",
        "(not (not (fixed a)))",
        "(or (and (fixed a) (not (fixed b))))",
        "(or (fixed a) (fixed b))",
    ],
)
def test_the_export_counts_the_goals_for_repeat_as_the_machine_does(plugins, more):
    files = pddl(
        "(:predicates (fixed ?x)) (:functions (n)) (:action tick :effect (increase (n) 1))",
        f"(:objects a b) (:init (fixed a) (= (n) 0)) (:goal (and (> (n) 0) {more}))",
    )
    assert all(plans(files, program("repeat; case(); tick(); endcase(1); endfor(0); end"), plugins))


def test_nearest_ends_where_a_route_has_dearer_moves_and_a_later_line_fails(plugins):
    moves = " ".join(
        f"(:action {name} :parameters (?a ?b) :precondition (at ?a)"
        f" :effect (and (not (at ?a)) (at ?b) (increase (total-cost) {cost})))"
        for name, cost in (("walk", 1), ("ride", 3))
    )
    files = pddl(
        f"(:predicates (at ?x) (far ?x) (never ?x)) (:functions (total-cost)) {moves}",
        "(:objects a b) (:init (at a) (far b)) (:goal (at a)) (:metric minimize (total-cost))",
    )
    text = "nearest(x); when(far(x)); route(at(x)); when(not at(x)); endcase(0); end"
    hopeless, problem = program(text, "pointers: x: object"), read(files, plugins)
    with gpcore.limits(60) as watchdog:
        runner = gpcore.toolkit.Runner(hopeless, problem, watchdog)
        assert runner.ending(problem.instances[0]).work < 1000  # 63 doublings take over 6,000.
    assert plans(files, hopeless, plugins) == ["; cost = 0 (general cost)\n"]
