"""The manual's examples: its files are written, its commands run, and its Python is executed."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
import typer

from gpcore.cli import app
from gpcore.extending.components import option_text
from helpers import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r'(?ms)^```(\w+)(?: title="(.*?)")?\n(.*?)^```')


def without_figures(text):
    """Times and memory differ from run to run, and node counts with the portfolio."""
    text = re.sub(r"[\d,.]+ (s\b|MB|expanded|evaluated)", r"N \1", text)
    return [line.rstrip() for line in text.strip().split("\n") if line.strip()]


def check_session(session, cli):
    for command, shown in re.findall(r"(?ms)^\$ (.*?)\n(.*?)(?=^\$ |\Z)", session):
        program, *words = shlex.split(command, comments=True)
        if program == "python":
            output = subprocess.check_output([sys.executable, *words], text=True)
        else:
            result, stated = cli(*words), re.search(r"# exit code (\d+)", command)
            assert result.exit_code == (int(stated[1]) if stated else 0), result.stderr
            output = result.stdout
        lines = (
            "(.*\n)*" if line == "..." else re.escape(line) + "\n"
            for line in without_figures(shown)
        )
        assert re.fullmatch(
            "".join(lines), "".join(f"{line}\n" for line in without_figures(output))
        ), output


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(console|python)", p.read_text())],
    ids=lambda page: page.name,
)
@pytest.mark.slow
def test_the_examples_of_a_page_work(page, cli, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.syspath_prepend(tmp_path)
    namespace = {"__name__": "page"}
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            (tmp_path / title).write_text(text)
        elif language == "console":
            check_session(text, cli)
        elif language == "python":
            exec(text, namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text())
    for file, anchor in links:
        headings = re.findall("(?m)^#+ (.*)", (page.parent / (file or page.name)).read_text())
        anchors = [heading.lower().replace(" ", "-").replace("`", "") for heading in headings]
        anchors = [anchor.replace(".", "") for anchor in anchors]
        assert not anchor or anchor in anchors


def test_the_reference_lists_every_component_as_it_describes_itself(plugins):
    reference = (ROOT / "docs/hooks.md").read_text()
    for component in plugins.components:
        names = ", ".join(f"`{name}`" for name in (component.name, *component.aliases))
        options = ", ".join(
            f"`{o.name}={option_text(o.default)}`" for o in component.options.values()
        )
        assert f"| {component.kind} | {names} | {component.summary} | {options} |" in reference


def test_the_reference_names_every_option_of_every_command():
    reference = (ROOT / "docs/commands.md").read_text()
    group = typer.main.get_command(app)
    commands = [group.get_command(None, name) for name in group.list_commands(None)]
    options = [p for one in commands for p in one.params if p.param_type_name == "option"]
    assert len(options) > 50
    for option in options:
        assert any(re.search(rf"[` ]{name}(?![\w-])", reference) for name in option.opts), option
