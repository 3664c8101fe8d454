import re
import subprocess
import sys

import pytest
from attrs import evolve
from hypothesis import given, settings

import gpcore
from generators import random_problem, random_program, randoms
from gpcore.toolkit import Effect, Read
from helpers import EXAMPLES, exported_module, lists, program, read, write

SORT = program(
    "set(i, tail); swap(i, j); cmp(v(j), v(i)); goto(6, !(!zero & carry)); inc(i);"
    "goto(0, !(zero & carry)); dec(i); goto(1, !(zero & !carry)); end"
)
SELECT = program(
    "inc(a); cmp(v(b), v(a)); goto(4, !(!zero & carry)); set(b, a); cmp(tail, a);"
    "goto(0, !(zero & !carry)); end"
)


def test_the_listing_draws_jumps_and_words_their_conditions(plugins):
    assert gpcore.show(SELECT, plugins=plugins).split("\n") == [
        "╭─► 0. inc(a)",
        "│   1. cmp(v(b), v(a))",
        "│╭─ 2. goto(4, !(!zero & carry))  # if v[b] <= v[a]",
        "││  3. set(b, a)",
        "│╰► 4. cmp(tail, a)",
        "╰── 5. goto(0, !(zero & !carry))  # if tail != a",
        "    6. end",
        "",
    ]
    assert gpcore.show(SORT, renderer="listing:ascii=true", plugins=plugins).isascii()


def test_pseudocode_turns_nested_jumps_into_blocks_and_keeps_the_others(plugins):
    assert gpcore.show(SELECT, renderer="pseudocode", plugins=plugins) == (
        "do:\n    a += 1\n    if v[b] > v[a]:\n        b = a\nwhile tail != a\n"
    )
    crossing = gpcore.show(SORT, renderer="pseudocode", plugins=plugins)
    assert "if v[j] <= v[i]: goto L6" in crossing
    assert "L6:" in crossing


def test_pseudocode_keeps_a_comparison_whose_result_a_later_jump_reads(plugins):
    chain = program("cmp(i, j); goto(3, !(zero & !carry)); inc(i); goto(0, !(!zero & carry)); end")
    assert "result = i - j" in gpcore.show(chain, renderer="pseudocode", plugins=plugins)


def test_the_graph_has_an_edge_for_each_way_on(plugins):
    graph = gpcore.show(SELECT, renderer="dot", plugins=plugins)
    edges = {line.split("[")[0].strip(" ;") for line in graph.split("\n") if "->" in line}
    assert edges == {"0 -> 1", "1 -> 2", "2 -> 3", "2 -> 4", "3 -> 4", "4 -> 5", "5 -> 0", "5 -> 6"}


@given(randoms)
def test_every_program_can_be_shown(plugins, random):
    candidate = random_program(random, random_problem(random).domain)
    assert gpcore.show(candidate, plugins=plugins).count("\n") == len(candidate)
    assert gpcore.show(candidate, renderer="dot", plugins=plugins).endswith("}\n")
    pseudocode = gpcore.show(candidate, renderer="pseudocode", plugins=plugins)
    calls = [line for line in candidate.instructions if isinstance(line, gpcore.Call)]
    assert sum(map(pseudocode.count, ("act(", "inc(", "third("))) == len(calls)


@pytest.mark.parametrize("format", ["toml", "pddl"])
@given(randoms)
@settings(max_examples=200)
@pytest.mark.slow
def test_exported_python_behaves_like_the_machine(plugins, format, random):
    files = plugins.get("format", format)().write(random_problem(random, plain=format == "pddl"))
    problem = read(files, plugins)
    candidate = random_program(random, problem.domain)
    module = exported_module(candidate, problem, plugins)
    texts = [text for name, text in files.items() if name != "domain.pddl"]
    instances = [instance for text in texts for instance in module["read"](text)]
    for instance, execution in zip(
        instances, gpcore.run(candidate, problem, max_steps=500), strict=True
    ):
        if execution.solved:
            plan = module["execute"](*instance).plan
            assert [tuple(map(str, step)) for step in plan] == list(execution.plan.actions)
        elif execution.outcome in ("goal-unmet", "inapplicable", "halted"):
            with pytest.raises(module["Failure"]):
                module["execute"](*instance)


WRITTEN = [
    (
        "blocks-ontable",
        "unstack(i, j); putdown(i); inc(j); goto(0, !(zero & !carry)); set(j, z); inc(i);"
        "goto(0, !(zero & !carry)); set(i, z); inc(k); goto(0, !(zero & !carry)); end",
    ),
    (
        "blocks-ontable",
        "for(k++); for(i++); for(j--); unstack(i, j); putdown(i); endfor(2); endfor(1); endfor(0);"
        "end",
    ),
    (
        "visitall",
        "inc(c); right(d, c, r); inc(d); goto(0, !(zero & !carry)); inc(s); down(r, s, c);"
        "dec(c); left(d, c, s); dec(d); goto(6, !(zero & !carry)); inc(r);"
        "goto(0, !(zero & !carry)); end",
    ),
    (
        "visitall",
        "for(r++); down(s, r, c); set(s, r); for(c++); right(d, c, r); set(d, c); endfor(3);"
        "for(c--); left(d, c, r); set(d, c); endfor(7); endfor(0); end",
    ),
]


@pytest.mark.parametrize(
    ("domain", "text"), [*((c.name, None) for c in gpcore.Plugins().of_kind("domain")), *WRITTEN]
)
@pytest.mark.slow
def test_the_exported_script_prints_the_plans_of_run(cli, tmp_path, domain, text):
    """The search gives goto programs for the paper's domains, and relational ones otherwise."""
    if text:
        write(tmp_path, {"found.prog": str(program(text))})
    else:
        cli("solve", domain, "-o", "found.prog")
    cli("generate", domain, "-o", "made", "--sizes", "12..14")
    cli("show", "found.prog", "made", "--as", "python", "-o", "exported.py")
    script = subprocess.run(
        [sys.executable, "-I", "-S", "exported.py", "made/problem.toml"],
        capture_output=True,
        text=True,
        check=True,
    )
    ours = cli("run", "found.prog", "made").stdout.splitlines(keepends=True)
    assert script.stdout == "".join(line for line in ours if not line.startswith(f"; {domain}"))
    assert script.stdout.count("; cost") == 3


def test_the_exported_script_reads_pddl_like_its_source(cli):
    cli("solve", EXAMPLES / "ferry/train", "-o", "found.prog")
    cli("show", "found.prog", EXAMPLES / "ferry/train", "--as", "python", "-o", "exported.py")
    large = EXAMPLES / "ferry/test/p2.pddl"
    printed = subprocess.check_output([sys.executable, "-I", "-S", "exported.py", large], text=True)
    assert printed == cli("run", "found.prog", large).stdout


def test_names_from_files_stay_data_in_the_export(plugins):
    actions = {
        "import": {"parameters": {"m": "cell", "print": "cell"}, "effects": ["v[m] = v[print]"]}
    }
    problem = lists([([1, 2], [2, 2])], actions)
    hostile = '\'"""\nraise SystemExit #\\'
    (action,) = problem.domain.actions
    domain = evolve(
        problem.domain,
        variables={"v": ("cell",), hostile: ()},
        actions=(
            evolve(action, alias=hostile, effects=(*action.effects, Effect("=", Read(hostile), 1))),
        ),
    )
    candidate = program("inc(class); import(solve, class); end")
    module = exported_module(candidate, evolve(problem, domain=domain), plugins)
    assert module["solve"]({"v": [1, 2]}, {"v": [2, 2], hostile: 1}) == [(hostile, 0, 1)]


EXPORTED_TOML = """[variables]
v = ["cell"]
[actions.drop]
parameters = { x = "cell" }
effects = ["v[x] -= 1"]
[[instances]]
init = { v = [3, 1] }
conditions = ["v[0] - v[1] == 1"]
"""


def test_the_export_reads_files_as_run_does(cli, tmp_path):
    ferry = {
        name: (EXAMPLES / f"ferry/train/{name}.pddl").read_text() for name in ("domain", "p1", "p2")
    }
    files = {"domain.pddl": ferry["domain"], "two.pddl": ferry["p1"] + ferry["p2"]}
    files |= {
        "wide.pddl": ferry["p2"].encode("utf-32"),
        "odd.pddl": ferry["p2"].replace("(parked", "(parkt"),
    }
    programs = {
        "right": str(program("drop(i); end")),
        "wrong": str(program("inc(i); drop(i); end")),
    }
    write(tmp_path, files | programs | {"sub.toml": EXPORTED_TOML})
    cli("solve", EXAMPLES / "ferry/train", "-o", "found")
    runs = [("right", "sub.toml", 0), ("wrong", "sub.toml", 1), ("found", "two.pddl", 0)]
    for name, file, code in [*runs, ("found", "wide.pddl", 0), ("found", "odd.pddl", 2)]:
        cli("show", name, file.replace("odd", "two"), "--as", "python", "-o", "e.py")
        script = subprocess.run([sys.executable, "e.py", file], capture_output=True, text=True)
        ours = cli("run", name, file)
        assert script.returncode == ours.exit_code == code and "Traceback" not in script.stderr
        assert script.stdout == re.sub("; (?!cost).*\n", "", ours.stdout)


def test_an_export_that_cannot_be_made_says_why(cli, tmp_path):
    write(tmp_path, {"p": str(program("repeat; a(_); endfor(0); end"))})
    assert "BFGP++ has no instruction like repeat" in cli("show", "p", "--as", "bfgp").stderr
    assert "needs the domain" in cli("show", "p", "--as", "python").stderr
