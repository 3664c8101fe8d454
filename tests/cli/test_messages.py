"""Common slips get a message that names the cause and the form that works."""

import pytest

from helpers import EXAMPLES, program, write

REVERSE = (EXAMPLES / "reverse.toml").read_text()
SWAP = '["v[x] = v[y]", "v[y] = v[x]"]'


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({'v = ["cell"]': 'v = ["cell"]\nsum = 0'}, "write sum = []"),
        ({"v[x] = v[y]": "v[x] = v[x][y]"}, "write v[x, y], not v[x][y]"),
        ({"[2, 4, 3, 6]": "[2, 4]"}, "needs a second type"),
        ({"[6, 3, 4, 2]": '"abcd"'}, "values are integers, not text"),
        (
            {
                SWAP: '["t = v[x]", "v[x] = v[y]", "v[y] = t"]',
                'v = ["cell"]': 'v = ["cell"]\nt = []',
            },
            "simultaneous, so 'swap' reads t before it is written",
        ),
        ({SWAP: '["v[x] = v[x] * 10", "v[x] += v[y]"]'}, "change one cell, so their order decides"),
        ({}, ""),
    ],
)
def test_slips_in_a_problem_file(cli, tmp_path, changes, words):
    text = REVERSE
    for old, new in changes.items():
        text = text.replace(old, new)
    write(tmp_path, {"x.toml": text, "p": str(program("swap(i, j); end"))})
    told = cli("validate", "p", "x.toml").stderr.replace("Compiling", "\0").partition("\0")[0]
    assert words in told and ("x.toml" in told) == bool(changes)


def test_a_named_file_with_a_misspelt_header_gets_the_folders_message(cli, tmp_path):
    texts = {file.name: file.read_text() for file in (EXAMPLES / "ferry/train").glob("*[n1].pddl")}
    write(tmp_path, texts | {"p1.pddl": texts["p1.pddl"].replace("(problem", "(problme")})
    for source in (["."], ["domain.pddl", "p1.pddl"], ["p1.pddl"]):
        assert "expected (define (problem NAME) ...)" in cli("solve", *source).stderr


def test_problems_in_subfolders_are_pointed_to(cli, tmp_path):
    write(tmp_path / "set", {"domain.pddl": (EXAMPLES / "ferry/train/domain.pddl").read_text()})
    write(tmp_path / "set/train/easy", {"p1.pddl": (EXAMPLES / "ferry/train/p1.pddl").read_text()})
    for source in ("set", "set/train"):
        assert "there are problems in set/train/easy" in cli("solve", source).stderr


@pytest.mark.parametrize("name", ["domain.txt", "2.txt"])
def test_an_empty_file_of_the_authors_format_is_named(cli, tmp_path, name):
    assert (
        cli("generate", "visitall", "-o", "d", "--sizes", "2..4", "--format", "bfgp").exit_code == 0
    )
    write(tmp_path / "d", {name: "\n"})
    assert f"{name}:1: the file is empty" in cli("solve", "d").stderr


def test_a_missing_option_is_named_and_the_version_is_told(cli):
    result = cli("generate", "visitall")
    assert (result.exit_code, "--output" in result.stderr) == (2, True)
    assert cli("--version").stdout.startswith("gpcore 0.")
