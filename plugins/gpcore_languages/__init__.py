"""Languages: which instructions may stand on which line."""

from collections.abc import Callable

import gpcore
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
    return [GotoLanguage, Structured, Statements, Relational, Filling, Unrestricted]


@gpcore.hookimpl
def gpcore_heuristics() -> list[Callable[..., object]]:
    return [complexity]
