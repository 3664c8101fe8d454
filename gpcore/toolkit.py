"""Public parts for those who write solvers, presets, languages, formats or renderers."""

from gpcore.components import Component
from gpcore.errors import at, counted, under, unknown, warn
from gpcore.files import Document, read_document
from gpcore.jit import inline, kernel
from gpcore.machine.fitting import fit
from gpcore.machine.hashes import hash_of, mix
from gpcore.machine.image import Image
from gpcore.machine.instructions import OPEN, Instruction, moved, operands, rename
from gpcore.machine.layout import PASSES_FOR_A_GOAL
from gpcore.machine.pointers import MAX_POINTERS, pointer_counts
from gpcore.machine.requirements import Requirement, Stop, culprits, levels, mentions, requirements
from gpcore.machine.runner import Ending, Runner
from gpcore.machine.simulator import Simulator, Stepper, apply_action, goal_gap
from gpcore.model.binding import binding_order, guides
from gpcore.model.domain import Action, Pointer, check_name, spelled
from gpcore.model.expressions import (
    APART,
    DEFINED,
    MAX_DEPTH,
    MAX_VALUE,
    NEGATIONS,
    Condition,
    Effect,
    Exists,
    Expression,
    Operation,
    Read,
    Variables,
    definedness,
    integer,
    members,
    names,
    parts,
    reads,
    substitute,
    true_atoms,
)
from gpcore.model.grounding import Grounder, Lists, Task, Variant
from gpcore.model.instance import Array, Cells
from gpcore.model.logic import any_of, for_all, for_none, for_some, negation
from gpcore.model.moves import Leg, is_add, is_delete, is_move, legs, shifts
from gpcore.model.problem import check_size
from gpcore.model.quantified_goals import GoalExpander, is_compound, is_conjunction, junction
from gpcore.model.statics import (
    Traits,
    facts,
    movers,
    objects_with,
    static_atoms,
    traits,
    ways,
)
from gpcore.model.wording import Wording, as_written
from gpcore.model.zones import zones
from gpcore.search.children import IF_IT_APPLIES, IF_IT_HOLDS
from gpcore.search.examples import step_budget
from gpcore.search.space import Space, whole_rows
from gpcore.solving.player import Player
from gpcore.solving.request import Appraisal, Member, Portfolio, Request
from gpcore.solving.search_solver import SearchSolver
from gpcore.solving.turns import Turns

__all__ = [
    "APART",
    "DEFINED",
    "IF_IT_APPLIES",
    "IF_IT_HOLDS",
    "MAX_DEPTH",
    "MAX_POINTERS",
    "MAX_VALUE",
    "NEGATIONS",
    "OPEN",
    "PASSES_FOR_A_GOAL",
    "Action",
    "Appraisal",
    "Array",
    "Cells",
    "Component",
    "Condition",
    "Document",
    "Effect",
    "Ending",
    "Exists",
    "Expression",
    "GoalExpander",
    "Grounder",
    "Image",
    "Instruction",
    "Leg",
    "Lists",
    "Member",
    "Operation",
    "Player",
    "Pointer",
    "Portfolio",
    "Read",
    "Request",
    "Requirement",
    "Runner",
    "SearchSolver",
    "Simulator",
    "Space",
    "Stepper",
    "Stop",
    "Task",
    "Traits",
    "Turns",
    "Variables",
    "Variant",
    "Wording",
    "any_of",
    "apply_action",
    "as_written",
    "at",
    "binding_order",
    "check_name",
    "check_size",
    "counted",
    "culprits",
    "definedness",
    "facts",
    "fit",
    "for_all",
    "for_none",
    "for_some",
    "goal_gap",
    "guides",
    "hash_of",
    "inline",
    "integer",
    "is_add",
    "is_compound",
    "is_conjunction",
    "is_delete",
    "is_move",
    "junction",
    "kernel",
    "legs",
    "levels",
    "members",
    "mentions",
    "mix",
    "moved",
    "movers",
    "names",
    "negation",
    "objects_with",
    "operands",
    "parts",
    "pointer_counts",
    "read_document",
    "reads",
    "rename",
    "requirements",
    "shifts",
    "spelled",
    "static_atoms",
    "step_budget",
    "substitute",
    "traits",
    "true_atoms",
    "under",
    "unknown",
    "warn",
    "ways",
    "whole_rows",
    "zones",
]
