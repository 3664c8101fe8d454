"""What the author of a plugin needs, beside the names of `gpcore` itself."""

from typing import TYPE_CHECKING

from gpcore.checking.runner import Runner
from gpcore.errors import at, under, unknown, warn
from gpcore.extending.components import Component
from gpcore.forwarding import ONCE_IN_THE_TOOLKIT, find
from gpcore.host.files import Document, read_document
from gpcore.host.jit import inline, kernel
from gpcore.machine.runner import Ending
from gpcore.model.domain import Action, Pointer
from gpcore.model.expressions import (
    Condition,
    Effect,
    Exists,
    Expression,
    Operation,
    Read,
    names,
    reads,
)
from gpcore.model.instance import Array, Cells
from gpcore.programs.fitting import fit
from gpcore.programs.inspection import moved, operands
from gpcore.programs.instructions import OPEN, Instruction, Later
from gpcore.search.children import IF_IT_APPLIES, IF_IT_HOLDS
from gpcore.search.options import Options
from gpcore.search.space import Space
from gpcore.solving.player import Player
from gpcore.solving.request import Appraisal, Member, Portfolio, Request
from gpcore.solving.search_solver import SearchSolver
from gpcore.solving.turns import Turns

# fmt: off
__all__ = [  # noqa: RUF022
    # Most plugins.
    "Array", "Runner", "Ending", "fit", "kernel", "inline",
    # A solver, a preset or an executor.
    "Request", "Options", "Member", "Portfolio", "Appraisal", "SearchSolver", "Turns", "Player",
    "Component",
    # A language.
    "Space", "Instruction", "Later", "OPEN", "IF_IT_APPLIES", "IF_IT_HOLDS", "operands", "moved",
    # A format.
    "Document", "read_document", "at", "under", "unknown", "warn",
    # The parts of a domain.
    "Action", "Pointer", "Cells", "Expression", "Read", "Operation", "Exists", "Condition",
    "Effect", "reads", "names",
]
# fmt: on

if not TYPE_CHECKING:
    __all__ += ONCE_IN_THE_TOOLKIT

    def __getattr__(name: str) -> object:
        if name not in ONCE_IN_THE_TOOLKIT:
            raise AttributeError(f"module 'gpcore.toolkit' has no attribute {name!r}")
        return find(name)
