"""Random programs that test derived predicates, for random PDDL tasks."""

import random

from attrs import evolve

import gpcore
from gpcore.programs.inspection import rename
from gpcore.toolkit import Read
from helpers import read
from puzzles import Puzzle
from random_programs import Writer
from soundness import check_agreement, check_machine, files_for, run_to_the_end


class JumpWriter(Writer):
    """Actions, pointers and jumps on literals."""

    def literal(self):
        name = self.dice.choice([*self.domain.readable, *list(self.domain.observations) * 4])
        atom = Read(name, tuple(map(self.term, self.domain.readable[name])))
        return atom, self.dice.random() < 0.5

    def plain_line(self):
        if self.dice.random() < 0.3:
            kind = self.dice.choice([gpcore.Inc, gpcore.Inc, gpcore.Dec])
            return kind(self.dice.choice(list(self.pointers)))
        return next(self.step(routes=False))

    def program(self):
        count = self.dice.randint(3, 9)
        for _ in range(count):
            jump = gpcore.GotoIf(self.dice.randint(0, count), *self.literal())
            self.lines.append(jump if self.dice.random() < 0.4 else self.plain_line())
        return gpcore.Program([*self.lines, gpcore.End()], self.pointers, "skip")


class BlockWriter(JumpWriter):
    """`if` and `while` on literals."""

    def block(self, depth):
        for _ in range(self.dice.randint(1, 3)):
            if not depth or self.dice.random() < 0.4:
                self.lines.append(self.plain_line())
                continue
            start = len(self.lines)
            opener, closer = self.dice.choice(
                [(gpcore.Branch, gpcore.EndIf), (gpcore.While, gpcore.EndFor)]
            )
            self.lines.append(opener.on(*self.literal()))
            self.block(depth - 1)
            self.lines.append(closer(start))

    def program(self):
        self.block(2)
        return gpcore.Program([*self.lines, gpcore.End()], self.pointers, "skip")


def check_controller(seed, plugins, writer):
    """Give the number of actions that the program applies."""
    puzzle, dice = Puzzle(seed), random.Random(seed)
    files = {"domain.pddl": puzzle.domain, "p.pddl": puzzle.problem}
    problem = read(files, plugins)
    program = writer(dice, problem.domain).program()
    assert gpcore.parse_program(str(program)) == program
    outcome, *_ = run_to_the_end(program, problem, problem.instances[0])
    if outcome in ("infinite-loop", "step-limit"):
        return 0
    if problem.domain.precision:  # The machine rounds and the others do not, so they may differ.
        check_machine(program, problem, problem.instances[0], dice)
        return 0
    return check_agreement(program, files, dice, plugins)


def check_mirror(seed, plugins, write):
    """Guards test derived copies of their predicates, to the same end. Give the actions applied."""
    files, dice = files_for(seed)
    domain = read(files, plugins).domain
    program = write(dice, domain)
    names = [name for name in domain.variables if name not in domain.functions.values()]
    files["domain.pddl"] = with_copies(
        files["domain.pddl"], {n: domain.variables[n] for n in names}
    )
    copies = {name: f"seen-{name}" for name in names}
    lines = [rename(one, {}, copies) if is_guard(one) else one for one in program.instructions]
    mirrored, problem = evolve(program, instructions=lines), read(files, plugins)
    for instance in problem.instances:
        plain, seen = (run_to_the_end(one, problem, instance) for one in (program, mirrored))
        assert plain == seen
    return check_agreement(mirrored, files, dice, plugins, with_reference=False)


def is_guard(line):
    if isinstance(line, gpcore.Find | gpcore.Unless | gpcore.For):
        atoms = line.atoms if isinstance(line, gpcore.Unless) else [line.atom]
        return all(atom and not atom.goal for atom in atoms)
    return False


def with_copies(text, signatures):
    heads, rules = "", ""
    for name, types in signatures.items():
        parameters = " ".join(f"?a{k} - {type}" for k, type in enumerate(types))
        arguments = " ".join(f"?a{k}" for k in range(len(types)))
        heads += f" (seen-{name} {parameters})"
        rules += f"(:derived (seen-{name} {parameters}) ({name} {arguments}))\n"
    return text.replace("(:predicates", f"(:predicates{heads}").replace(
        "(:action", f"{rules}(:action", 1
    )
