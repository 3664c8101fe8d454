"""File formats. Each reader translates into the one model, and keeps its peculiarities here."""

import gpcore
from gpcore_formats.bfgp import Bfgp
from gpcore_formats.icaps21 import Icaps21
from gpcore_formats.pddl import Pddl
from gpcore_formats.pddl.definitions import Definitions, defined_away, within_types
from gpcore_formats.pddl.quantified_goals import GoalExpander, is_compound, is_conjunction, junction
from gpcore_formats.pddl.texts import files_like, pddl_texts, restated
from gpcore_formats.pddl.writer import problem_files
from gpcore_formats.scaling import scaled
from gpcore_formats.toml import Toml
from gpcore_formats.up import UnifiedPlanning

__all__ = [
    "Definitions", "GoalExpander", "defined_away", "files_like", "is_compound", "is_conjunction",
    "junction", "pddl_texts", "problem_files", "restated", "scaled", "within_types",
]  # fmt: skip


@gpcore.hookimpl
def gpcore_formats() -> list[type]:
    return [Toml, Pddl, Bfgp, Icaps21, UnifiedPlanning]
