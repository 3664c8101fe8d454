import pytest

import gpcore
from gpcore import testing
from helpers import write
from plan_checkers import unified_planning_accepts

NAMES = [component.name for component in gpcore.Plugins().of_kind("domain")]
PAPER_LINES = dict(zip(NAMES, [5, 7, 7, 7, 7, 8, 8, 9], strict=False))


def larger(name, plugins):
    """A sample of the validation set. The benchmarks run all of it."""
    sizes = plugins.get("domain", name)().validation
    return gpcore.generate(name, sizes=sizes[:10], plugins=plugins)


@pytest.mark.parametrize("name", NAMES)
def test_the_built_in_domains_keep_the_contract(name):
    testing.check_domain(name)


@pytest.mark.parametrize(("name", "lines"), PAPER_LINES.items())
@pytest.mark.slow
def test_the_papers_preset_solves_the_papers_domains(name, lines, plugins):
    result = gpcore.solve(name, preset="paper", plugins=plugins)
    assert len(result.program) == lines
    assert gpcore.validate(result.program, larger(name, plugins)).valid


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_a_generated_file_holds_the_same_problem_and_is_solved(name, cli, plugins, tmp_path):
    assert cli("generate", name, "-o", "made").exit_code == 0
    assert gpcore.load(tmp_path / "made", plugins=plugins) == gpcore.load(name, plugins=plugins)
    assert cli("solve", "made", "-o", "found.prog").exit_code == 0
    assert gpcore.validate("found.prog", larger(name, plugins), plugins=plugins).valid


def test_the_same_seed_gives_the_same_bytes_and_nothing_is_overwritten(cli, tmp_path):
    for folder, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli("generate", "sorting", "-o", folder, "--seed", seed, "--sizes", "3..5")
    a, b, c = ((tmp_path / folder / "problem.toml").read_bytes() for folder in "abc")
    assert a == b != c
    write(tmp_path / "a", {"problem.toml": "mine"})
    assert cli("generate", "sorting", "-o", "a").exit_code == 2
    assert (tmp_path / "a/problem.toml").read_text() == "mine"
    assert cli("generate", "sorting", "-o", "a", "--force").exit_code == 0


@pytest.mark.parametrize("name", NAMES[len(PAPER_LINES) :])
def test_generated_pddl_gives_plans_that_another_validator_accepts(name, cli, tmp_path):
    cli("generate", name, "-o", "made", "--format", "pddl")
    cli("solve", "made", "-o", "found.prog")
    plan = cli("run", "found.prog", "made/p04.pddl").stdout
    assert unified_planning_accepts(tmp_path / "made/domain.pddl", tmp_path / "made/p04.pddl", plan)


def test_a_domain_that_pddl_cannot_express_is_refused(cli, tmp_path):
    result = cli("generate", "select", "-o", "made", "--format", "pddl")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "PDDL cannot express select, which has declared pointers" in result.stderr


@pytest.mark.parametrize("name", PAPER_LINES)
def test_the_papers_domains_are_written_for_the_authors_planner(name, cli, plugins, tmp_path):
    assert cli("generate", name, "-o", "made", "--format", "icaps21", "--sizes", "4").exit_code == 0
    ours, theirs = gpcore.generate(name, sizes=[4]), gpcore.load(tmp_path / "made", plugins=plugins)
    results = [
        gpcore.solve(
            one, preset="paper", lines=PAPER_LINES[name], max_expansions=300, plugins=plugins
        )
        for one in (ours, theirs)
    ]
    assert len({(one.status, one.expanded, one.evaluated) for one in results}) == 1


def test_what_the_authors_planner_cannot_read_is_refused(cli):
    result = cli("generate", "visitall", "-o", "made", "--format", "icaps21")
    assert result.exit_code == 2 and "other variables than one list" in result.stderr


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [("5,10,20", [5, 10, 20]), ("10..35..10", [10, 20, 30]), ("2..3, 9", [2, 3, 9])],
)
def test_several_instances_of_each_size_in_a_list(sizes, expected, cli, plugins, tmp_path):
    cli("generate", "sorting", "-o", "made", "--sizes", sizes, "--count", 2)
    instances = gpcore.load(tmp_path / "made", plugins=plugins).instances
    lists = [tuple(one.init["v"].to_dict().items()) for one in instances]
    assert [len(one.objects["cell"]) - 1 for one in instances] == sorted(expected * 2)
    assert len(set(lists)) == len(lists)


@pytest.mark.parametrize(
    "words", [("--sizes", "1..9..0"), ("--sizes", "3,"), ("--count", 0), ("--count", 10**9)]
)
def test_sizes_and_counts_that_make_no_sense_are_refused(words, cli, tmp_path):
    assert cli("generate", "sorting", "-o", "made", *words).exit_code == 2
    assert not list(tmp_path.iterdir())
