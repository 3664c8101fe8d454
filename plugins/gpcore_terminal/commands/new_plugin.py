"""`gpcore new-plugin`."""

import importlib.util
import keyword
import re
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from gpcore.errors import InputError
from gpcore.host.outputs import write_folder
from gpcore_terminal import common
from gpcore_terminal.common import say

_FILES = {
    "pyproject.toml": "pyproject",
    "README.md": "readme",
    "$module/__init__.py": "hooks",
    "$module/heuristic.py": "heuristic",
    "$module/open_list.py": "open_list",
    "$module/domain.py": "domain",
    "tests/test_components.py": "tests",
}


def new_plugin(
    folder: Annotated[Path, typer.Argument(metavar="NAME", help="The package, and its folder.")],
    force: common.Force = False,
    debug: common.Debug = False,
) -> None:
    """Write a plugin package with a heuristic, an open list, a domain and tests."""
    with common.reporting(debug):
        name = folder.name.lower().replace("_", "-")
        module = name.replace("-", "_")
        if not re.fullmatch("[a-z][a-z0-9]*(-[a-z0-9]+)*", name) or keyword.iskeyword(module):
            raise InputError(f"{folder.name!r} cannot name a package: use letters, digits and '-'")
        spec = importlib.util.find_spec(module)
        if module == "tests" or (spec and spec.origin and not force):
            raise InputError(f"a Python module is called {module!r} already: choose another name")

        def filled(text: str) -> str:
            return Template(text).substitute(name=name, module=module)

        templates = files("gpcore_terminal") / "scaffold"
        texts = {
            filled(path): filled((templates / f"{t}.txt").read_text("utf-8"))
            for path, t in _FILES.items()
        }
        write_folder(folder, texts, force)
    say(f"Wrote {folder}. Next:\n")
    say(f"  pip install -e {folder if folder.is_absolute() else f'./{folder}'}")
    say(f"  gpcore solve {name}-domain --heuristics {name}-heuristic --open-list {name}-list")
