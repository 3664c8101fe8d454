"""Running a program that has needs: the interpreter and the search for a need take turns."""

import weakref
from collections.abc import Callable, Iterator

from gpcore import Domain, NeedThat, Plan, Program, ToChange
from gpcore.machine.image import Image
from gpcore.machine.kernels import layout as m
from gpcore.model.instance import Array
from gpcore.model.wording import Wording
from gpcore.programs.arithmetic import comparison_text
from gpcore.programs.instructions import operand_text
from gpcore_lookahead.analysis.needs import parts_of_goal
from gpcore_lookahead.kernels import agenda as a
from gpcore_lookahead.kernels.agenda import Agenda
from gpcore_lookahead.kernels.needs import meet

_LEAST_TRIES = 200_000
_STEPS_PER_TRY = 1000  # The budget of a need grows with the limit on steps.
_FIRST_SIZE = 256
_CHAIN_ENDS = 5  # Of a long chain of needs, so many are shown at each end.


class NeedMeeter:
    """One execution's search for needs.

    A literal is twice the address of its cell, plus 1 if it is negated. `chain` has those from the
    first need that was not met down to the one that no way could meet. A comparison is ~row there.
    """

    def __init__(
        self, program: Program, domain: Domain, image: Image, max_steps: int, is_tracing: bool
    ) -> None:
        # The image holds this object, and a circle would keep its memory until a collection.
        self._image: Image = weakref.proxy(image)
        self._program, self._domain = program, domain
        self._pointers, self._is_tracing = len(program.pointers), is_tracing
        self.max_tries = max(_LEAST_TRIES, max_steps // _STEPS_PER_TRY)
        self.chain: list[int] = []
        self.has_run_away = False
        self._agenda = self._new_agenda(_FIRST_SIZE)

    def meet(self, machine: m.Machine, memory: Array, room: m.Room) -> int:
        """Run the need on the present line, as one step. DONE means that the program goes on."""
        if memory[m.STEPS] >= memory[m.STEP_LIMIT]:
            return m.OUT_OF_STEPS
        line, outcome = int(memory[m.LINE]), m.DONE
        is_for_goal = not machine.instructions[line]["literal_code"]
        for row in range(memory[m.PARTS_AT], memory[m.PARTS_END]) if is_for_goal else [line]:
            if (outcome := self._meet(machine, memory, room, row)) != m.DONE:
                break
        if outcome == m.OUT_OF_ROOM:
            return outcome
        memory[m.STEPS] += outcome != m.HALTED
        self.has_run_away = outcome == m.OUT_OF_STEPS
        if self.has_run_away:
            literal, row = self._agenda.choices[0, [a.LITERAL, a.ROW]].tolist()
            self.chain = [literal if literal >= 0 else ~row]
        elif outcome == m.INAPPLICABLE and not self.chain:
            self.chain = self._agenda.chain[: self._agenda.now[a.CHAIN]][::-1].tolist()
        if outcome == m.DONE or (outcome == m.INAPPLICABLE and memory[m.SKIPS]):
            memory[m.LINE] += 1
            return m.DONE
        return outcome

    def first_unmet(self) -> tuple[str, tuple[int, ...]] | None:
        return (
            self._image.cell_at(self.chain[0] >> 1) if self.chain and self.chain[0] >= 0 else None
        )

    def served(self, log: Array, plan: Callable[[Array], Plan]) -> Iterator[tuple[str, str]]:
        words, start, at = log.tolist(), 0, 0
        while at < len(words):
            if words[at] >= 0:
                at += len(self._domain.actions[words[at]].parameters) + 2
                continue
            literal = self._text(~words[at])
            yield from ((f"({' '.join(one)})", literal) for one in plan(log[start:at]).actions)
            start = at = at + 1

    def why_not(self, ending: int) -> str:
        """The chain of needs from a goal down to the first literal that no way could meet."""
        chain = self.chain
        if self.has_run_away:
            need = self._text(chain[0])
            return (
                f"the need for {need} is not met after {self.max_tries:,} tries (see --max-steps)"
            )
        if not chain or ending not in (m.GOAL_UNMET, m.INAPPLICABLE):
            return ""
        shown = (
            chain if len(chain) <= 2 * _CHAIN_ENDS else chain[:_CHAIN_ENDS] + chain[-_CHAIN_ENDS:]
        )
        words = list(map(self._text, shown))
        if len(shown) < len(chain):
            words.insert(_CHAIN_ENDS, f"{len(chain) - len(shown):,} more in turn")
        if len(words) == 1:
            return f"no way meets {words[0]}"
        return f"{words[0]} needs {', which needs '.join(words[1:])}, and no way meets that"

    def _text(self, entry: int) -> str:
        """An entry of a chain, in words."""
        image, lines = self._image, self._program.instructions
        wording = Wording(self._domain, image.instance)
        if entry >= 0:
            (name, index), is_negated = image.cell_at(entry >> 1), bool(entry & 1)
            if any(isinstance(line, ToChange) and line.atom.variable == name for line in lines):
                return f"{'less' if is_negated else 'more'} {wording.cell(name, index)}"
            return wording.literal(name, index, is_negated)
        if ~entry < len(lines):
            need = lines[~entry]
            assert isinstance(need, NeedThat)
            return comparison_text(need.condition, operand_text)
        parts = parts_of_goal(image.instance, self._domain)
        return wording.condition(parts[~entry - image.memory[m.PARTS_AT]], {})

    def _meet(self, machine: m.Machine, memory: Array, room: m.Room, row: int) -> int:
        """Where the agenda fills up, start again with a larger one."""
        while True:
            outcome = meet(machine, memory, room, self._agenda, row)
            if outcome != m.OUT_OF_ROOM or not self._agenda.now[a.IS_FULL]:
                return outcome
            self._agenda = self._new_agenda(4 * len(self._agenda.chain))

    def _new_agenda(self, size: int) -> Agenda:
        agenda = Agenda.of_size(size, self._pointers)
        agenda.now[[a.MAX_TRIES, a.IS_TRACING]] = self.max_tries, self._is_tracing
        return agenda
