"""What the search for a need keeps: its choices so far, and what it has tried in vain."""

from typing import Any, NamedTuple

import numpy as np

from gpcore.host.jit import inline, routine
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.hashes import MIXER, mix
from gpcore.machine.kernels.layout import Room
from gpcore.machine.kernels.operations import undo
from gpcore.machine.kernels.store import lower_bound
from gpcore.model.instance import Array

# A literal is twice the address of its cell, plus 1 if it is negated. A lever is one too, and
# is negated if it points down. A comparison has a negative number in place of a literal.
#
# The words of `Agenda.now` and of each choice. A choice is a copy of `now`, and then the pointers.
LINE = 0
PARENT = 1  # The choice of the need that this line's way is for.
DEPTH = 2  # How deep the needs of this way may nest.
TRAIL, LOGGED, LENGTH = 3, 4, 5  # What to go back to.
PROTECTED = 6  # The choice of the newest need that must stay met. Its own word has the one before.
STATE_HASH, PROTECTED_HASH = 7, 8
RESTORED = 9  # The words so far are restored. Those that follow belong to a need's choice alone.
LITERAL, ROUND, WAY, SERIAL, FAILURES_BEFORE = range(9, 14)
ROW = 14  # That of the need, or of a step's present lever.
GAP = 15  # What a step must narrow. It is 0 in any other choice.
POINTERS = 16
# The further words of `Agenda.now`.
TOP, TRIES, SEARCH, NOTES, FAILURES, CHAIN, MAX_TRIES, IS_FULL, IS_TRACING = range(9, 18)

NO_CHOICE = -1
UNBOUNDED = 4  # The rounds before it nest 0, 1, 2 and 3 deep.
# The kinds of note: a literal is being met, has been met by one choice, or has failed in a state.
ACTIVE, MET, FAILED = range(3)
CIRCLED = 2  # The value of an ACTIVE note, once its literal has been needed inside its own need.


class Agenda(NamedTuple):
    """One thread's scratch space for needs. If it is too small, it is made anew."""

    now: Array
    choices: Array  # [choice, word], as a stack
    notes: Array  # [entry, 3]: a hash table of the search's number, a key and a value
    failures: Array  # The entries of the FAILED notes, as a stack.
    chain: Array  # The literals from the first that has failed for good, up to the outermost.

    @classmethod
    def of_size(cls, size: int, pointers: int) -> "Agenda":
        """The size is a power of two."""
        shapes = (IS_TRACING + 1, (size, POINTERS + pointers), (8 * size, 3), 4 * size, size)
        return cls(*(np.zeros(shape, np.int64) for shape in shapes))


@inline
def has_space(agenda: Agenda) -> bool:
    """Whether there is space for all that one line may add."""
    now, size = agenda.now, len(agenda.chain)
    now[IS_FULL] = now[TOP] + 1 >= size or max(now[NOTES], now[FAILURES]) + 2 >= 4 * size
    return not now[IS_FULL]


@routine
def note(agenda: Agenda, kind: int, first: int, second: int, least: int) -> int:
    """The entry of a note. A new one is 0, and is entered only if `least` is above that."""
    notes, last = agenda.notes, len(agenda.notes) - 1
    key = np.int64(mix(mix(mix(mix(MIXER, kind), first), second), 0))
    slot = key & last
    while notes[slot, 0] == agenda.now[SEARCH] and notes[slot, 1] != key:
        slot = (slot + 1) & last
    if notes[slot, 0] != agenda.now[SEARCH]:
        notes[slot, 1], notes[slot, 2] = key, 0
        if least:
            notes[slot, 0] = agenda.now[SEARCH]
            agenda.now[NOTES] += 1
    notes[slot, 2] = max(notes[slot, 2], least)
    return slot  # type: ignore[return-value]


@inline
def noted(agenda: Agenda, kind: int, first: int, second: int) -> Any:
    return agenda.notes[note(agenda, kind, first, second, 0), 2]


@routine
def active_note(agenda: Agenda, least: int) -> int:
    """The entry of the newest choice's ACTIVE note. A cell's two levers share theirs."""
    choice = agenda.choices[agenda.now[TOP]]
    is_step = min(choice[GAP], 1)
    return note(agenda, ACTIVE, choice[LITERAL] | is_step, is_step, least)


@inline
def is_circle(agenda: Agenda) -> bool:
    """Whether the newest choice is for what an outer one is meeting. If so, that is noted."""
    entry = active_note(agenda, 0)
    if agenda.notes[entry, 2]:
        agenda.notes[entry, 2] = CIRCLED
    return bool(agenda.notes[entry, 2])


@inline
def activate(agenda: Agenda) -> None:
    active_note(agenda, 1)
    agenda.choices[agenda.now[TOP], FAILURES_BEFORE] = agenda.now[FAILURES]


@inline
def situation(agenda: Agenda) -> Any:
    return agenda.now[STATE_HASH] ^ agenda.now[PROTECTED_HASH]


@inline
def mark(agenda: Agenda, memory: Array, room: Room) -> None:
    """Push a choice, to which the search can come back."""
    now = agenda.now
    now[TOP] += 1
    now[TRAIL], now[LOGGED], now[LENGTH] = room.counts[m.TRAIL], memory[m.LOGGED], memory[m.LENGTH]
    for word in range(RESTORED):
        agenda.choices[now[TOP], word] = now[word]
    save_pointers(agenda, memory)


@routine
def save_pointers(agenda: Agenda, memory: Array) -> None:
    for k in range(agenda.choices.shape[1] - POINTERS):
        agenda.choices[agenda.now[TOP], POINTERS + k] = memory[m.POINTERS_AT + k]


@routine
def load_pointers(agenda: Agenda, memory: Array) -> None:
    for k in range(agenda.choices.shape[1] - POINTERS):
        memory[m.POINTERS_AT + k] = agenda.choices[agenda.now[TOP], POINTERS + k]


@routine
def go_back(agenda: Agenda, memory: Array, room: Room) -> None:
    """Take back all that has happened since the newest choice."""
    now = agenda.now
    for word in range(RESTORED):
        now[word] = agenda.choices[now[TOP], word]
    undo(memory, room, now[TRAIL])
    memory[m.LOGGED], memory[m.LENGTH] = now[LOGGED], now[LENGTH]
    load_pointers(agenda, memory)


@inline
def holds(memory: Array, literal: int) -> bool:
    return bool((memory[literal >> 1] == 0) == (literal & 1))


@inline
def hash_changes(agenda: Agenda, memory: Array, room: Room, first: int) -> None:
    """Bring the state's hash up to date with the trail from some entry on.

    The trail has only old values. Swapping them in from the newest, and back, shows the new ones.
    """
    trail, digest = room.trail, np.uint64(agenda.now[STATE_HASH])
    for entry in range(room.counts[m.TRAIL] - 1, first - 1, -1):
        cell = trail[entry, 0]
        if cell >= memory[m.STATE_AT]:
            own = mix(np.uint64(0), cell)
            digest ^= mix(mix(own, memory[cell]), 0) ^ mix(mix(own, trail[entry, 1]), 0)
        memory[cell], trail[entry, 1] = trail[entry, 1], memory[cell]
    for entry in range(first, room.counts[m.TRAIL]):
        cell = trail[entry, 0]
        memory[cell], trail[entry, 1] = trail[entry, 1], memory[cell]
    agenda.now[STATE_HASH] = np.int64(digest)


@routine
def goal_of(memory: Array, cell: int) -> int:
    """The address of the word that says whether needs keep a goal's cell, or else 0.

    There are three rows of words: the sorted cells, the values that the goal asks for, and those.
    """
    first = memory[m.NEEDED_AT]
    count = (memory[m.NEEDED_END] - first) // 3
    at = lower_bound(memory, first, count, cell)
    return at + 2 * count if at < first + count and memory[at] == cell else 0


@inline
def wanted(memory: Array, goal: int) -> Any:
    return memory[goal - (memory[m.NEEDED_END] - memory[m.NEEDED_AT]) // 3]


@inline
def loses_a_goal(memory: Array, room: Room, first: int) -> bool:
    """Whether the writes from some entry of the trail on have undone a goal that needs keep."""
    for entry in range(first, room.counts[m.TRAIL]):
        cell = room.trail[entry, 0]
        goal = goal_of(memory, cell)
        if goal and memory[goal] and memory[cell] != wanted(memory, goal):
            oldest = first
            while room.trail[oldest, 0] != cell:
                oldest += 1
            if room.trail[oldest, 1] == wanted(memory, goal):
                return True
    return False
