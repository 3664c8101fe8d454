"""An instance as ground atoms and actions, and what those prove: that there is no plan."""

import gpcore
from gpcore_ground.grounding import Grounder, Lists, Task, Variant
from gpcore_ground.obstacles import Obstacles
from gpcore_ground.plain_actions import effect_variants, for_effects, variants
from gpcore_ground.sampling import telling_atoms
from gpcore_ground.simulator import Simulator
from gpcore_ground.stepping import Stepper, apply_action, goal_gap

__all__ = [
    "Grounder", "Lists", "Simulator", "Stepper", "Task", "Variant", "apply_action",
    "effect_variants", "for_effects", "goal_gap", "telling_atoms", "variants",
]  # fmt: skip


@gpcore.hookimpl
def gpcore_proofs() -> list[type]:
    return [Obstacles]
