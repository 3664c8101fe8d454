"""Languages: which instructions may stand on which line."""

from collections.abc import Callable

import gpcore
from gpcore.extending.components import gives_way
from gpcore_languages.controller import Controller
from gpcore_languages.filling import Filling
from gpcore_languages.goto import GotoLanguage
from gpcore_languages.relational import Relational
from gpcore_languages.statements.language import Statements
from gpcore_languages.statements.prices import complexity
from gpcore_languages.structured import Structured
from gpcore_languages.unrestricted import Unrestricted

runs_beside_others = True


@gpcore.hookimpl
def gpcore_languages() -> list[type]:
    controller = gives_way(Controller)
    return [GotoLanguage, controller, Structured, Statements, Relational, Filling, Unrestricted]


@gpcore.hookimpl
def gpcore_heuristics() -> list[Callable[..., object]]:
    return [complexity]
