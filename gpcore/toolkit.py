"""Public parts for plugins. `__all__` groups them by what one is writing.

A helper that only one built-in plugin needs belongs in that plugin, and not here.
"""

from gpcore.analysis.binding import binding_order, guides
from gpcore.analysis.derived import Definitions, defined_away, within_types
from gpcore.analysis.grounding import Grounder, Lists, Task, Variant
from gpcore.analysis.moves import Leg, is_add, is_delete, is_move, legs, refills, shifts
from gpcore.analysis.needs import later_stops, levers, static_demands, stays_met, ways_to
from gpcore.analysis.quantified_goals import GoalExpander, is_compound, is_conjunction, junction
from gpcore.analysis.requirements import Requirement, Stop, culprits, levels, mentions, requirements
from gpcore.analysis.statics import (
    Traits,
    facts,
    movers,
    objects_with,
    static_atoms,
    traits,
    ways,
)
from gpcore.analysis.variants import effect_variants, variants
from gpcore.analysis.zones import Way, visitors, zones
from gpcore.checking.runner import Runner
from gpcore.errors import at, counted, under, unknown, warn
from gpcore.extending.components import Component
from gpcore.host.files import Document, read_document
from gpcore.host.helpers import compiling_beside
from gpcore.host.jit import inline, kernel
from gpcore.machine.exact import ExactState
from gpcore.machine.image import Image
from gpcore.machine.kernels.hashes import hash_of, mix
from gpcore.machine.kernels.layout import PASSES_FOR_A_GOAL
from gpcore.machine.kernels.stepping import Stepper, apply_action, goal_gap
from gpcore.machine.runner import Ending
from gpcore.machine.simulator import Simulator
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
    with_cells,
)
from gpcore.model.instance import Array, Cells
from gpcore.model.logic import any_of, for_all, for_none, for_some, negation
from gpcore.model.numbers import Number, Rational, exact
from gpcore.model.problem import check_size
from gpcore.model.scaling import scaled
from gpcore.model.wording import Wording, as_written
from gpcore.programs.arithmetic import can_be_written, comparison_text
from gpcore.programs.fitting import fit
from gpcore.programs.inspection import held, is_statement, moved, neighbours, operands, rename
from gpcore.programs.instructions import OPEN, Closer, Comparison, Instruction, Later, Loop, Needing
from gpcore.programs.neighbours import pointer_of
from gpcore.programs.pointers import MAX_POINTERS, pointer_counts
from gpcore.search.children import IF_IT_APPLIES, IF_IT_HOLDS
from gpcore.search.examples import step_budget
from gpcore.search.options import Options
from gpcore.search.space import Space, whole_rows
from gpcore.solving.identity import differences, identity
from gpcore.solving.player import Player
from gpcore.solving.request import Appraisal, Member, Portfolio, Request
from gpcore.solving.search_solver import SearchSolver
from gpcore.solving.turns import Turns

# fmt: off
__all__ = [  # noqa: RUF022
    # Most plugins start with these.
    "Array", "Request", "Member", "Portfolio", "Runner", "Read", "Instruction", "at", "unknown",
    # A solver or a preset.
    "Appraisal", "SearchSolver", "Ending", "Image", "fit", "step_budget", "pointer_counts",
    "MAX_POINTERS", "Options",
    # A solver that plans, or a heuristic that looks ahead.
    "Simulator", "ExactState", "Grounder", "Task", "Variant", "Lists",
    # A language.
    "Space", "OPEN", "IF_IT_APPLIES", "IF_IT_HOLDS", "operands", "moved", "held",
    "rename", "neighbours", "pointer_of", "is_statement", "Later", "Loop", "Closer", "Comparison",
    "whole_rows", "Needing", "can_be_written", "comparison_text",
    # A format: files, messages and limits.
    "Document", "read_document", "under", "warn", "counted", "Wording", "as_written",
    "check_name", "spelled", "check_size", "integer", "MAX_DEPTH", "MAX_VALUE",
    # A format: the parts of a domain.
    "Action", "Pointer", "Cells", "Expression", "Operation", "Condition", "Effect", "Exists",
    "Variables", "for_some", "for_none", "for_all", "any_of", "negation", "DEFINED", "APART",
    "definedness", "GoalExpander", "is_compound", "is_conjunction", "junction",
    "Number", "Rational", "exact", "scaled", "Definitions", "defined_away", "within_types",
    # Anything that looks into formulas and domains.
    "members", "parts", "names", "reads", "substitute", "NEGATIONS", "true_atoms", "static_atoms",
    "facts", "traits", "Traits", "objects_with", "is_add", "is_delete", "shifts", "is_move",
    "movers", "with_cells", "variants", "effect_variants",
    # A renderer that exports what the machine does.
    "binding_order", "guides", "legs", "Leg", "requirements", "Requirement", "Stop", "mentions",
    "levels", "culprits", "ways", "Way", "visitors", "zones", "PASSES_FOR_A_GOAL",
    "static_demands", "later_stops", "stays_met", "ways_to", "levers", "refills",
    # An executor.
    "Turns", "Player", "Component", "identity", "differences",
    # Compiled code.
    "kernel", "inline", "compiling_beside", "mix", "hash_of", "Stepper", "apply_action",
    "goal_gap",
]
# fmt: on
