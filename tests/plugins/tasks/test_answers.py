"""Goals that are answers to an input. Made tasks cannot know those."""

import random

import gpcore

DOMAIN = """name = "cheapest"
[variables]
price = ["item"]
bought = ["item"]
[actions.buy]
parameters = { x = "item" }
preconditions = ["bought[x] == 0"]
effects = ["bought[x] = 1"]
"""


def shops(file, sizes, pick=min):
    """The goal is to buy the item with the price that is picked."""
    dice, text = random.Random(0), DOMAIN
    for size in sizes:
        prices = dice.sample(range(1, 90), size)
        wanted = pick(prices)
        text += f"""[[instances]]
objects = {{ item = {[f"i{k}" for k in range(size)]} }}
init = {{ price = {prices} }}
goal = {{ bought = {[int(one == wanted) for one in prices]} }}
"""
    file.write_text(text)
    return file


def test_a_program_that_works_out_the_answer_beats_one_that_copies_it(plugins, tmp_path):
    result = gpcore.solve(shops(tmp_path / "train.toml", range(2, 12)), plugins=plugins)
    assert not result.doubts
    right, wrong = shops(tmp_path / "a.toml", [30, 40]), shops(tmp_path / "b.toml", [30], max)
    assert gpcore.validate(result.program, right, plugins=plugins).valid
    assert not gpcore.validate(result.program, wrong, plugins=plugins).valid


def test_no_tasks_are_made_whose_answers_would_be_wrong(cli, tmp_path):
    result = cli("generate", shops(tmp_path / "train.toml", [2, 3, 4]), "-o", "new")
    assert (result.exit_code, "no action reads price" in result.stderr) == (2, True)
