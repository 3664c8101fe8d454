"""The facts that every plan must reach, by the labels of Zhu and Givan (ICAPS 2003)."""

from gpcore.host.jit import kernel
from gpcore.toolkit import Array
from gpcore_ground import span
from gpcore_planner.kernels.relaxed_plans import Relaxation


@kernel
def pass_on(r: Relaxation, order: Array, own: Array, labels: Array, scratch: Array) -> bool:
    """One round: a fact's label keeps only what each of its operators needs. Say if any changed.

    A label has a bit for each candidate, and a fact that is one has its bit's number in `own`.
    """
    has_changed = False
    for operator in order:
        for word in range(len(scratch)):
            scratch[word] = 0
        for need in r.preconditions.items[span(r.preconditions, operator)]:
            for word in range(len(scratch)):
                scratch[word] |= labels[need, word]
        for effect in r.effects.items[span(r.effects, operator)]:
            for word in range(len(scratch)):
                kept = scratch[word] | (own[effect] >> 6 == word) << (own[effect] & 63)
                has_changed |= labels[effect, word] & ~kept != 0
                labels[effect, word] &= kept
    return has_changed
