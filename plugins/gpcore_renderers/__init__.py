"""Renderers: a program as text for people, or for other tools."""

from collections.abc import Callable

import gpcore
from gpcore_renderers.bfgp import bfgp
from gpcore_renderers.dot import dot
from gpcore_renderers.listing import listing
from gpcore_renderers.pseudocode import pseudocode
from gpcore_renderers.python import python


@gpcore.hookimpl
def gpcore_renderers() -> list[Callable[..., str]]:
    return [listing, pseudocode, python, dot, bfgp]
