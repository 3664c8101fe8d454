"""Generalized planning: find one short program that solves many planning instances.

Names are imported when they are first used, so that `gpcore --help` does not wait for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gpcore.forwarding import OFFERED, find

if TYPE_CHECKING:
    from gpcore.api import plan as plan
    from gpcore.api import run as run
    from gpcore.api import show as show
    from gpcore.api import solve as solve
    from gpcore.api import trace as trace
    from gpcore.api import validate as validate
    from gpcore.public import *  # noqa: F403

    apply: Any
    batch: Any
    costs: Any
    diagnose: Any
    read_record: Any
else:
    _COMMANDS = ["plan", "run", "show", "solve", "trace", "validate"]

    def __getattr__(name: str) -> object:
        public = vars(import_module("gpcore.public"))
        names = [*(n for n in public if n[0] != "_"), *_COMMANDS, *OFFERED]
        if name == "__all__":
            return names
        if name not in names:
            raise AttributeError(f"module 'gpcore' has no attribute {name!r}")
        home = vars(import_module("gpcore.api")) if name in _COMMANDS else public
        globals()[name] = find(name) if name in OFFERED else home[name]
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted(__getattr__("__all__"))
