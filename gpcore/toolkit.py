"""Public parts for those who write languages, formats, renderers or compiled heuristics."""

from gpcore.errors import at, under, unknown
from gpcore.files import Document, read_document
from gpcore.jit import inline, kernel
from gpcore.machine.binding import binding_order
from gpcore.machine.instructions import OPEN, Instruction, moved, operands, rename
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
from gpcore.search.expansion import IF_IT_APPLIES, IF_IT_HOLDS
from gpcore.search.space import Space, whole_rows

__all__ = [
    "IF_IT_APPLIES",
    "IF_IT_HOLDS",
    "MAX_DEPTH",
    "MAX_VALUE",
    "NEGATIONS",
    "OPEN",
    "Action",
    "Array",
    "Cells",
    "Condition",
    "Document",
    "Effect",
    "Expression",
    "Instruction",
    "Operation",
    "Pointer",
    "Read",
    "Space",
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
    "read_document",
    "reads",
    "rename",
    "substitute",
    "under",
    "unknown",
    "whole_rows",
]
