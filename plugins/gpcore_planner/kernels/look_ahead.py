"""Following a relaxed plan in earnest, as far as it goes (Vidal's YAHSP, ICAPS 2004)."""

from gpcore.host.jit import inline, routine
from gpcore.toolkit import Array
from gpcore_ground import Lists, span
from gpcore_planner.kernels.relaxed_plans import SUBGOALS, WORK, Relaxation
from gpcore_planner.kernels.states import Actions, State, all_hold, apply, holds


@routine
def follow(
    actions: Actions,
    r: Relaxation,
    givers: Lists,
    state: State,
    reached: Array,
    steps: Array,
    stop: Array,
) -> int:
    """Apply actions for the subgoals, and give their number. Each atom on the way is `reached`.

    Where no supporter is applicable, another operator for the same fact may stand in.
    """
    count, length, may_stand_in = r.counts[SUBGOALS], 0, False
    for place in range(count):
        r.stack[place] = r.subgoals[place]
    while length < len(steps) and not stop[0]:
        before, left = length, 0
        for fact in r.stack[:count]:
            if holds(state.bits, fact):
                continue
            operator = r.supporters[fact]
            if may_stand_in and length == before:
                operator = stand_in(r, givers, fact, state)
            if length < len(steps) and operator >= 0 and can_apply(r, operator, state):
                steps[length] = r.actions[operator]
                apply(actions, r.actions[operator], state)
                for word in range(len(reached)):
                    reached[word] |= state.bits[word]
                length += 1
                r.is_settled[fact] = r.is_goal[fact] and holds(state.bits, fact)
                if holds(state.bits, fact) or not is_repeated(r, operator):
                    continue
            r.stack[left] = fact
            left += 1
        r.counts[WORK] += 4 * count + (length - before) * (len(reached) + len(actions.rules.heads))
        if length == before and may_stand_in:
            break
        count, may_stand_in = left, length == before
    return length


@inline
def can_apply(r: Relaxation, operator: int, state: State) -> bool:
    """It must undo no goal that is settled."""
    if r.actions[operator] < 0 or not all_hold(
        state.bits, r.preconditions.items[span(r.preconditions, operator)]
    ):
        return False
    for effect in r.effects.items[span(r.effects, r.actions[operator])]:
        if r.is_settled[effect ^ 1]:
            return False
    return True


@inline
def stand_in(r: Relaxation, givers: Lists, fact: int, state: State) -> int:
    for operator in givers.items[span(givers, fact)]:
        r.counts[WORK] += 2
        if can_apply(r, operator, state):
            return int(operator)
    return -1


@inline
def is_repeated(r: Relaxation, operator: int) -> bool:
    """Whether it is sure to bring a comparison nearer."""
    place = operator - len(r.is_chosen)
    return bool(0 <= place < len(r.gains) and r.gains[place] > 0)
