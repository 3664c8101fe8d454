"""File formats. Each reader translates into the one model, and keeps its peculiarities here."""

import gpcore
from gpcore_formats.bfgp import Bfgp
from gpcore_formats.icaps21 import Icaps21
from gpcore_formats.pddl import Pddl
from gpcore_formats.toml import Toml
from gpcore_formats.up import UnifiedPlanning


@gpcore.hookimpl
def gpcore_formats() -> list[type]:
    return [Toml, Pddl, Bfgp, Icaps21, UnifiedPlanning]
