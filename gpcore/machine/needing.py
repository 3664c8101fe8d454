"""Running a program that has needs: the interpreter and the search for a need take turns."""

from gpcore.machine.kernels import agenda as a
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.agenda import Agenda
from gpcore.machine.kernels.needs import meet
from gpcore.model.instance import Array

_LEAST_TRIES = 200_000
_STEPS_PER_TRY = 1000  # The budget of a need grows with the limit on steps.
_FIRST_SIZE = 256


class NeedMeeter:
    """One execution's search for needs.

    A literal is twice the address of its cell, plus 1 if it is negated. `chain` has those from the
    first need that was not met down to the one that no way could meet. A comparison is ~row there.
    """

    def __init__(self, pointers: int, max_steps: int, is_tracing: bool = False) -> None:
        self._pointers, self._is_tracing = pointers, is_tracing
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
