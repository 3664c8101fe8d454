"""`generate` for given tasks, and `validate --generate`."""

import json
import shlex

import pytest

import gpcore
from gpcore_tasks import object_count
from helpers import EXAMPLES, pddl, program, read, write
from plan_checkers import cost_if_valid

POST = [EXAMPLES / "post/test/domain.pddl", EXAMPLES / "post/test/p1.pddl"]
FERRY = EXAMPLES / "ferry/train"
ONE_CAR = """0. find(c, p: unmet parked(c, p))
1. case(q)
2. route(moored(q))
3. board(c, q)
4. route(moored(p))
5. debark(c, p)
6. endcase(1)
7. end
"""
NO_APPROACH = "for(c, p: unmet parked(c, p)); board(c, _); sail(_, p); debark(c, p); endfor(0); end"
LAMPS = """(:predicates (lit ?x) (broken ?x))
  (:action light :parameters (?x) :precondition (not (broken ?x)) :effect (lit ?x))
  (:action mend :parameters (?x) :effect (not (broken ?x)))"""
PLUGIN = """import gpcore
def {name}():
    domain = gpcore.load({domain!r}).domain
    def make(size, random):
        lamps = [f"own{{k}}" for k in range(size)]
        start, goal = {{"broken": random.integers(0, 2, size)}}, {{"lit": [1] * size}}
        return gpcore.make_instance(domain, start, goal, {{"object": lamps}})
    return gpcore.Generator(domain, make, training=range(2, 9), validation=[20])
@gpcore.hookimpl
def gpcore_domains():
    return [{name}]
"""


def texts(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_generated_files_differ_have_plans_and_follow_from_the_seed(cli, tmp_path, plugins):
    result = cli("generate", *POST, "-o", "new", "--count", 8)
    assert "a map (road)" in result.stdout
    assert "(parcel-at ?x1 *) (carries * ?x1)" in result.stdout
    files = texts(tmp_path / "new")
    assert files.pop("domain.pddl") == POST[0].read_text()
    assert len({text.partition("(:objects")[2] for text in files.values()}) == 8
    for name in files:
        task = tmp_path / "new" / name
        plan = gpcore.plan(task, no_program=True, plugins=plugins).plan
        assert cost_if_valid(POST[0], task, str(plan)) > 0
    cli("generate", *POST, "-o", "again", "--count", 8)
    cli("generate", *POST, "-o", "other", "--count", 8, "--seed", 1)
    assert texts(tmp_path / "again") == texts(tmp_path / "new") != texts(tmp_path / "other")


def test_sizes_are_numbers_of_objects_and_may_be_larger_than_any_given(plugins):
    made = gpcore.generate(FERRY, sizes=[8, 60], count=2, plugins=plugins)
    counts = list(map(object_count, made.instances))
    assert all(n <= count <= 1.25 * n + 1 for n, count in zip([8, 8, 60, 60], counts, strict=True))


def test_it_says_why_it_cannot_make_tasks(cli, tmp_path):
    hopeless = "(:objects a b) (:init) (:goal (and (broken a) (broken b)))"
    write(tmp_path / "given", pddl(LAMPS, hopeless))
    for words, cause in {
        ("given",): "no plan was found for",
        (EXAMPLES / "reverse.toml",): "that takes objects with names",
        (FERRY, "--sizes", 1): "with about 1 object",
        (FERRY, "--sizes", 10**6): "the limits are",
    }.items():
        result = cli("generate", *words, "-o", "new")
        assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert not (tmp_path / "new").exists()


def test_a_good_program_passes_the_made_tasks(plugins):
    good = gpcore.solve(FERRY, plugins=plugins).program
    verdict = gpcore.validate(good, FERRY, generate=25, plugins=plugins)
    assert (verdict.valid, verdict.instances, verdict.failing_task) == (True, 25, None)


def test_a_failure_is_shrunk_and_kept_for_a_repair(cli, tmp_path):
    write(tmp_path, {"one.prog": ONE_CAR})
    result = cli("validate", "one.prog", FERRY, "--generate", 20, "--keep", "failing.pddl")
    assert result.exit_code == 1
    task = gpcore.load([FERRY / "domain.pddl", tmp_path / "failing.pddl"]).instances[0]
    assert (len(task.objects["car"]), len(task.objects["port"])) == (2, 2)
    command = shlex.split(result.stdout.partition("To repair it: gpcore ")[2])
    assert cli(*command).exit_code == 0
    assert cli("validate", "repaired.prog", FERRY, "--generate", 20).exit_code == 0


def test_a_failure_has_the_line_at_which_it_goes_wrong(cli, tmp_path):
    write(tmp_path, {"near.prog": str(program(NO_APPROACH))})
    report = json.loads(cli("validate", "near.prog", FERRY, "--generate", 10, "--json").stdout)
    assert report["failures"][0]["line"] == 1
    assert "board(c, _) is inapplicable" in report["failures"][0]["cause"]
    assert report["failing_task"].startswith("(define (problem made-")


def test_a_domains_name_draws_from_its_generator(cli, tmp_path):
    write(tmp_path, {"idle.prog": "0. end"})
    result = cli("validate", "idle.prog", "sorting", "--generate", 5, "--keep", "failing.toml")
    smallest = [len(one.init["v"].values) for one in gpcore.load("sorting").instances]
    assert "of 5 made tasks" in result.stdout
    assert gpcore.load(tmp_path / "failing.toml").instances[0].init["v"].values.size == min(
        smallest
    )


def test_a_plugin_brings_its_own_generator_for_a_pddl_domain(cli, tmp_path):
    given = write(tmp_path / "given", pddl(LAMPS, "(:objects a) (:init) (:goal (lit a))"))
    name, domain = gpcore.load(given).domain.name, str(given / "domain.pddl")
    write(tmp_path, {"own.py": PLUGIN.format(name=name, domain=domain)})
    result = cli("generate", "given", "-o", "new", "--sizes", 7, "--plugin", "own.py")
    assert "from the generator of the domain plugin" in result.stdout
    assert gpcore.load(tmp_path / "new").instances[0].objects["object"][6] == "own6"
    cli("solve", "given", "--plugin", "own.py", "-o", "lamps.prog")
    assert "mend" in (tmp_path / "lamps.prog").read_text()


def test_a_doubt_names_a_task_that_validate_makes_again(plugins):
    problem = read(pddl(LAMPS, "(:objects a b) (:init) (:goal (and (lit a) (lit b)))"), plugins)
    result = gpcore.solve(problem, plugins=plugins)
    (doubt,) = [one for one in result.doubts if "unlike the given ones" in one]
    assert "--generate 40 --unlike" in doubt
    assert gpcore.validate(result.program, problem, generate=10).valid
    verdict = gpcore.validate(result.program, problem, generate=10, unlike=True)
    task = verdict.failing_task.instances[0]
    assert (object_count(task), task.init["broken"].values.tolist()) == (1, [1])


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["--generate", 0], "from 1 to 10,000"), (["--unlike"], "--unlike needs --generate")],
)
def test_options_that_make_no_sense_are_refused(cli, tmp_path, words, cause):
    write(tmp_path, {"one.prog": ONE_CAR})
    assert cause in cli("validate", "one.prog", FERRY, *words).stderr
