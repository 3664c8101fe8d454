"""Telling one state of a plugin's code from another, also where its version number is the same."""

import hashlib
import inspect
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any


def digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


@cache
def code_of_package(name: str) -> str:
    """It is read only once, as Python too imports a package only once."""
    return code_of_module(sys.modules[name]) if name in sys.modules else ""


def code_of_module(module: ModuleType) -> str:
    """A digest of a package's Python files, or of one file and those beside it that it uses."""
    if hasattr(module, "__path__"):
        files = [file for top in module.__path__ for file in sorted(Path(top).rglob("*.py"))]
    else:
        files = _with_neighbours(module, [])
    return digest(file.read_bytes().replace(b"\r\n", b"\n") for file in files if file.is_file())


def code_of_function(factory: Any) -> str:
    """For a function or a class that is given in Python, and not by a plugin."""
    try:
        return digest([inspect.getsource(factory).encode()])
    except (OSError, TypeError):  # As for what is typed at a prompt.
        return ""


def _with_neighbours(module: ModuleType, found: list[Path]) -> list[Path]:
    found.append(own := Path(getattr(module, "__file__", None) or ""))
    for value in list(vars(module).values()):
        used = inspect.getmodule(value)
        file = Path(getattr(used, "__file__", None) or "").absolute()
        if used and file.parent == own.parent and file not in found:
            _with_neighbours(used, found)
    return found
