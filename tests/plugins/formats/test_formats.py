import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings

import gpcore
from generators import (
    random_block_program,
    random_goto_program,
    random_problem,
    random_program,
    randoms,
)
from gpcore.host import files
from gpcore.toolkit import APART, substitute
from helpers import EXAMPLES, SWAP, program, read, write

REVERSE = (EXAMPLES / "reverse.toml").read_text()


def icaps_files(start, goal, bound):
    pointers = "a pointer\nend const-pointer\n"
    registers = "".join(f"v[{k}] register\n" for k in range(len(start)))
    action = (
        f"NAME: inc(*a)\nTYPE: math\nPRECONDITIONS:\n( *a - {bound} )\nEFFECTS:\n( *a += *end )\n"
    )

    def cells(values):
        return "".join(f"( v[{k}] = {value} )\n" for k, value in enumerate(values))

    return {
        "domain.txt": f"D\n\nSTATE DESCRIPTOR:\n{pointers}{registers}\nACTION:\n{action}",
        "1.txt": f"D-1\n\nINIT:\n( end = {len(start) - 1} )\n{cells(start)}\nGOAL:\n{cells(goal)}",
    }


def sample(format, plugins, random):
    if format == "icaps21":
        return icaps_files([1, 2, 3], [4, 2, 3], 1)
    return plugins.get("format", format)().write(random_problem(random, plain=True))


def behaviour(candidate, problem):
    return [
        (run.outcome, run.steps, run.plan, run.mismatches)
        for run in gpcore.run(candidate, problem, max_steps=200)
    ]


@given(randoms)
def test_a_problem_file_reads_back_as_written(plugins, random):
    problem = random_problem(random, huge=True)
    again = read(plugins.get("format", "toml")().write(problem), plugins)
    assert again.domain == problem.domain
    for ours, theirs in zip(problem.instances, again.instances, strict=True):
        assert ours.objects == theirs.objects
        for name in problem.domain.variables:
            assert ours.goal[name].to_dict() == theirs.goal[name].to_dict()
            first, second = (
                {k: v for k, v in i.init[name].to_dict().items() if v} for i in (ours, theirs)
            )
            assert first == second


@pytest.mark.parametrize("format", ["pddl", "bfgp"])
@given(randoms)
@pytest.mark.slow
def test_programs_behave_the_same_on_a_problem_that_is_written_and_read(plugins, format, random):
    problem = random_problem(random, plain=True)
    with warnings.catch_warnings(record=True, action="always") as caught:
        again = read(plugins.get("format", format)().write(problem), plugins)
    conflicts = [[p for p in a.provisos if p.operator == APART] for a in again.domain.actions]
    assert any(conflicts) == any("in PDDL" in str(one.message) for one in caught)
    guarded = [  # PDDL forbids what the problem file allows, and the writer has warned of it.
        evolve(
            action,
            provisos=tuple(substitute(p, {f"?{n}": n for n in action.parameters}) for p in own),
        )
        for action, own in zip(problem.domain.actions, conflicts, strict=True)
    ]
    problem = evolve(problem, domain=evolve(problem.domain, actions=tuple(guarded)))
    for _ in range(3):
        candidate = random_program(random, problem.domain)
        assert behaviour(candidate, again) == behaviour(candidate, problem)


@given(randoms)
@settings(max_examples=30)
def test_an_icaps_folder_means_what_it_says(plugins, random):
    start, bound = (
        [random.randint(-9, 9) for _ in range(random.randint(2, 5))],
        random.randint(-3, 3),
    )
    problem = read(icaps_files(start, [start[0] + start[-1], *start[1:]], bound), plugins)
    (execution,) = gpcore.run(program("do inc(a); end"), problem)
    assert execution.outcome == ("solved" if start[0] >= bound else "inapplicable")


@given(randoms)
def test_a_bfgp_program_reads_back_as_written(plugins, random):
    problem = random_problem(random, plain=True)
    blocks = random_block_program(random, problem.domain, relational=False)
    original = random.choice([blocks, random_goto_program(random, problem.domain)])
    if "do inc" not in original.listing() and original.names():
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), {"p.prog": gpcore.show(original, renderer="bfgp", plugins=plugins)})
            again = gpcore.load_program(Path(folder, "p.prog"), plugins=plugins)
        assert behaviour(again, problem) == behaviour(original, problem)


def damage(text, random):
    scraps = [
        *"()[]{}=-:,.;#\"'?*\n\0",
        "",
        "9" * 30,
        "9" * 5000,
        "not",
        "and",
        "()",
        "- x",
        "é",
        "1.5",
        "_",
    ]
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(text) + 1)
        other = random.randrange(len(text) + 1)
        scrap = random.choice([random.choice(scraps), text[other : other + random.randint(1, 30)]])
        text = text[:start] + scrap + text[start + random.choice([0, 1, 2, 5, 40]) :]
    return text


@pytest.mark.parametrize("format", ["toml", "pddl", "bfgp", "icaps21"])
@given(randoms)
@settings(max_examples=60)
@pytest.mark.slow
def test_a_damaged_problem_gives_our_error_and_no_other(plugins, format, random):
    texts = sample(format, plugins, random)
    for _ in range(8):
        name = random.choice(list(texts))
        try:
            problem = read(texts | {name: damage(texts[name], random)}, plugins)
            gpcore.run(program("end"), problem)
        except gpcore.InputError as error:
            assert not isinstance(error, gpcore.PluginError), error
            assert error.path is not None


@given(randoms)
@settings(max_examples=300)
@pytest.mark.slow
def test_a_damaged_program_gives_our_error_and_no_other(plugins, random):
    problem = random_problem(random, plain=True)
    text = str(random_program(random, problem.domain))
    authors = "0. for(ptr_box_0++,3)\n1. if((zf=0)(cf=1),3)\n2. inc(ptr_room_0)\n"
    authors += "3. endfor(ptr_box_0++,0)\n4. end"
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder), {"p": damage(random.choice([text, text, authors]), random)})
        try:
            gpcore.run(Path(folder, "p"), problem, max_steps=100, plugins=plugins)
        except gpcore.InputError as error:
            assert not isinstance(error, gpcore.PluginError), error
            assert error.path is not None


SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be, unmarked": lambda text: text.encode("utf-16-be"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces in latin-1": lambda text: text.replace(" ", "\xa0").encode("latin-1"),
    "trailing spaces": lambda text: ("\n" + text.replace("\n", "  \n")).encode(),
}


@pytest.mark.parametrize("format", ["toml", "pddl", "bfgp", "icaps21"])
@pytest.mark.parametrize("saving", SAVINGS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(plugins, format, saving):
    import random

    texts = {"r.toml": REVERSE} if format == "toml" else sample(format, plugins, random.Random(1))
    saved = {name: SAVINGS[saving](text) for name, text in texts.items()}
    assert read(saved, plugins) == read(texts, plugins)


def test_a_latin_1_comment_leaves_the_utf_8_around_it_alone(plugins):
    text = "# café\n".encode("latin-1") + REVERSE.replace('"reverse"', '"zurück"').encode()
    assert read({"r.toml": text}, plugins).domain.name == "zurück"


def test_a_folder_is_read_in_natural_order_without_strays_and_only_once(plugins, tmp_path):
    problem = gpcore.generate("blocks-ontable", sizes=[2, 3, 4], plugins=plugins)
    domain, *problems = plugins.get("format", "pddl")().write(problem).values()
    texts = dict(zip(["p10.pddl", "p2.pddl", "P1.PDDL"], problems, strict=True))
    texts |= {"z.pddl": ("; café\n" + domain.upper()).encode("latin-1"), "p2.pddl~": problems[0]}
    texts |= {
        "README.md": REVERSE,
        ".DS_Store": b"\0\1",
        "photo.png": b"\x89PNG\xff\0",
        "p2.plan": "(a b)",
    }
    write(tmp_path, texts | plugins.get("format", "toml")().write(problem))
    assert [one.name for one in gpcore.load(tmp_path, plugins=plugins).instances] == [
        "P1",
        "p2",
        "p10",
    ]
    any_order = [tmp_path / name for name in ("p10.pddl", "z.pddl", "p2.pddl", "p2.pddl")]
    assert [one.name for one in gpcore.load(any_order, plugins=plugins).instances] == ["p2", "p10"]


def test_problems_find_their_domain_in_a_folder_above(plugins, tmp_path):
    ferry = EXAMPLES / "ferry/train"
    write(tmp_path, {"domain.pddl": (ferry / "domain.pddl").read_text()})
    write(tmp_path / "training/easy", {"p1.pddl": (ferry / "p1.pddl").read_text()})
    assert gpcore.load(tmp_path / "training/easy", plugins=plugins) == gpcore.load(
        ferry / "p1.pddl"
    )


def test_an_emptied_problem_file_is_an_error_and_not_a_stray(plugins, tmp_path):
    domain = (EXAMPLES / "ferry/train/domain.pddl").read_text()
    with pytest.raises(gpcore.InputError, match=r"p1\.pddl:1: the file is empty"):
        gpcore.load(write(tmp_path, {"domain.pddl": domain, "p1.pddl": ""}), plugins=plugins)


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path, plugins):
    with (tmp_path / "big.toml").open("w") as file:
        file.write(REVERSE)
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(gpcore.InputError, match="over the limit of 64 MB"):
        gpcore.load(tmp_path / "big.toml", plugins=plugins)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "effects",
            "efects",
            "8: actions.swap.efects: unknown key 'efects' (did you mean 'effects'?)",
        ),
        ("v[x] = v[y]", "w[x] = v[y]", "8: actions.swap.effects: unknown variable 'w'"),
        ("v[x] = v[y]", "v[x, y] = 1", "8: actions.swap.effects: 'v' takes 1 argument, not 2"),
        (
            "v[x] = v[y]",
            "v[x] = open('f', 'w')",
            "8: actions.swap.effects: \"open('f', 'w')\" is not supported",
        ),
        (
            "v[x] = v[y]",
            "v[x] = " + "-" * 500 + "1",
            "8: actions.swap.effects: the formula is nested past",
        ),
        ('y = "cell"', 'y = "cel"', "7: actions.swap.parameters: unknown type 'cel'"),
        ("[4, 5, 1, 2, 3]", "[4, 5]", "16: instances[1].goal.v: 2 values for 5 objects"),
        (
            "[4, 5, 1, 2, 3]",
            "[4, 5, 1, 2, 0.5]",
            "16: instances[1].goal.v: expected an integer, not 0.5",
        ),
        ("[4, 5, 1, 2, 3]", "[4, 5", "16: not valid TOML"),
        ("[4, 5, 1, 2, 3]", "[" * 5000, "1: the file is nested past the limit"),
        ('name = "reverse"', "format = 3", "1: format: this gpcore reads format 1 or 2, not 3"),
    ],
)
def test_a_bad_problem_file_is_refused_by_line_and_cause(tmp_path, plugins, old, new, message):
    with pytest.raises(gpcore.InputError) as refusal:
        gpcore.load(write(tmp_path, {"r.toml": REVERSE.replace(old, new)}), plugins=plugins)
    assert str(refusal.value).startswith(f"{tmp_path / 'r.toml'}:{message}")


def test_python_poses_the_same_problem_as_the_file(plugins):
    domain = gpcore.make_domain("reverse", {"v": ["cell"]}, {"swap": SWAP})
    start = np.array([6, 3, 4, 2], np.uint8)
    instance = gpcore.make_instance(domain, {"v": start}, {"v": [2, 4, 3, 6]}, name="reverse-1")
    loaded = gpcore.load(EXAMPLES / "reverse.toml", plugins=plugins)
    assert (domain, instance) == (loaded.domain, loaded.instances[0])
