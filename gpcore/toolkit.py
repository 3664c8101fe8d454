"""Public parts for those who write solvers, presets, languages, formats or renderers."""

from gpcore.components import Component
from gpcore.errors import at, under, unknown
from gpcore.files import Document, read_document
from gpcore.jit import inline, kernel
from gpcore.machine.binding import binding_order
from gpcore.machine.instructions import OPEN, Instruction, moved, operands, rename
from gpcore.machine.pointers import MAX_POINTERS, pointer_counts
from gpcore.model.domain import Action, Pointer, check_name
from gpcore.model.expressions import (
    MAX_DEPTH,
    MAX_VALUE,
    NEGATIONS,
    Condition,
    Effect,
    Expression,
    Operation,
    Read,
    integer,
    names,
    reads,
    substitute,
)
from gpcore.model.instance import Array, Cells
from gpcore.model.problem import check_size
from gpcore.search.children import IF_IT_APPLIES, IF_IT_HOLDS
from gpcore.search.space import Space, whole_rows
from gpcore.solving.player import Player
from gpcore.solving.request import Member, Portfolio, Request
from gpcore.solving.search_solver import SearchSolver
from gpcore.solving.turns import Turns

__all__ = [
    "IF_IT_APPLIES",
    "IF_IT_HOLDS",
    "MAX_DEPTH",
    "MAX_POINTERS",
    "MAX_VALUE",
    "NEGATIONS",
    "OPEN",
    "Action",
    "Array",
    "Cells",
    "Component",
    "Condition",
    "Document",
    "Effect",
    "Expression",
    "Instruction",
    "Member",
    "Operation",
    "Player",
    "Pointer",
    "Portfolio",
    "Read",
    "Request",
    "SearchSolver",
    "Space",
    "Turns",
    "at",
    "binding_order",
    "check_name",
    "check_size",
    "inline",
    "integer",
    "kernel",
    "moved",
    "names",
    "operands",
    "pointer_counts",
    "read_document",
    "reads",
    "rename",
    "substitute",
    "under",
    "unknown",
    "whole_rows",
]
