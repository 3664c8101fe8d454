"""Names that live elsewhere, and are imported when they are first used.

These tables, and the public functions that look into them, are all that the core knows of plugins.
"""

from collections import ChainMap
from importlib import import_module
from typing import Any


def _by_name(modules: dict[str, str]) -> dict[str, str]:
    return {name: module for module, names in modules.items() for name in names.split()}


# What the core's own functions hand on to plugins.
_HANDED_ON = _by_name({
    "gpcore_lab.recording": "solve_on_record",
    "gpcore_lookahead": "LookAhead",
    "gpcore_planner": "Wishes checked_plan find_plan read_plan validate_plan",
    "gpcore_presets.also": "with_more_members",
    "gpcore_tasks": "tasks_like validate_on_made_tasks",
    "gpcore_terminal.app": "app",
    "gpcore_terminal.process": "run_command_line",
})  # fmt: skip

# What `gpcore` itself offers.
OFFERED = _by_name({
    "gpcore_planner": "apply",
    "gpcore_lab.batches": "batch costs",
    "gpcore_lab.diagnosis.api": "diagnose",
    "gpcore_lab.records": "read_record",
})  # fmt: skip

# What `gpcore.testing` offers.
CHECKS = _by_name({
    "gpcore_lab.contracts": """
        check_domain check_heuristic check_language check_open_list check_preset check_solver""",
})  # fmt: skip

# What a release has had in `gpcore.toolkit`, where it can still be imported from.
ONCE_IN_THE_TOOLKIT = _by_name({
    "gpcore.errors": "counted",
    "gpcore.machine.image": "Image",
    "gpcore.machine.kernels.hashes": "hash_of mix",
    "gpcore.machine.kernels.layout": "PASSES_FOR_A_GOAL",
    "gpcore.model.domain": "check_name spelled",
    "gpcore.model.expressions": """
        is_add is_delete APART DEFINED MAX_DEPTH MAX_VALUE NEGATIONS Variables definedness integer
        members parts substitute true_atoms with_cells""",
    "gpcore.model.logic": "any_of for_all for_none for_some negation",
    "gpcore.model.numbers": "Number Rational exact",
    "gpcore.model.problem": "check_size",
    "gpcore.model.wording": "Wording as_written",
    "gpcore.programs.arithmetic": "can_be_written comparison_text",
    "gpcore.programs.binding": "binding_order guides",
    "gpcore.programs.inspection": "held is_statement neighbours rename",
    "gpcore.programs.instructions": "Closer Comparison Loop Needing",
    "gpcore.programs.neighbours": "pointer_of",
    "gpcore.programs.pointers": "MAX_POINTERS pointer_counts",
    "gpcore.search.examples": "step_budget",
    "gpcore.search.space": "whole_rows",
    "gpcore_formats": """
        Definitions defined_away GoalExpander is_compound is_conjunction junction scaled""",
    "gpcore_ground": """
        Grounder Lists Task Variant effect_variants variants Stepper apply_action goal_gap
        Simulator""",
    "gpcore_learners.helpers": "compiling_beside",
    "gpcore_lookahead": """
        Leg is_move legs refills shifts later_stops levers static_demands stays_met ways_to
        Requirement Stop culprits levels mentions requirements Traits facts movers objects_with
        static_atoms traits ways Way visitors zones""",
})  # fmt: skip


def find(name: str) -> Any:
    modules = ChainMap(_HANDED_ON, OFFERED, CHECKS, ONCE_IN_THE_TOOLKIT)
    return getattr(import_module(modules[name]), name)
