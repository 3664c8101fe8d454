"""An instance as ground atoms and actions, and what those prove: that there is no plan."""

import gpcore
from gpcore_ground.grounding import Grounder, Task, Variant
from gpcore_ground.obstacles import Obstacles
from gpcore_ground.plain_actions import effect_variants, for_effects, variants
from gpcore_ground.sampling import telling_atoms
from gpcore_ground.simulator import Simulator
from gpcore_ground.stepping import Stepper, apply_action, goal_gap
from gpcore_ground.task.building import ground
from gpcore_ground.task.invariants import Invariant, invariants, mutex_groups
from gpcore_ground.task.lists import Lists, closure, span
from gpcore_ground.task.numbers import CODES
from gpcore_ground.task.relevance import relevant
from gpcore_ground.task.start import LARGEST_EXACT, GroundingError, TooLargeError
from gpcore_ground.task.task import ASSIGN, DECREASE, FALSE, INCREASE, TRUE, GroundTask, Rules

__all__ = [
    "ASSIGN", "CODES", "DECREASE", "FALSE", "INCREASE", "LARGEST_EXACT", "TRUE", "GroundTask",
    "Grounder", "GroundingError", "Invariant", "Lists", "Rules", "Simulator", "Stepper", "Task",
    "TooLargeError", "Variant", "apply_action", "closure", "effect_variants", "for_effects",
    "goal_gap", "ground", "invariants", "mutex_groups", "relevant", "span", "telling_atoms",
    "variants",
]  # fmt: skip


@gpcore.hookimpl
def gpcore_proofs() -> list[type]:
    return [Obstacles]
