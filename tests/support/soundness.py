"""What must hold on any random task. Tests check a few seeds, and a benchmark thousands."""

import random
from contextlib import contextmanager

import pytest
from attrs import evolve

import gpcore
from gpcore.checking.runner import _OUTCOMES
from gpcore.host.watchdog import Watchdog
from gpcore.machine import image, memory, runner
from gpcore.machine.kernels import layout
from gpcore_lookahead import needing
from helpers import exported_module, read
from plan_checkers import Checker, cost_if_valid
from puzzles import Puzzle, ground_actions, shortest_plan
from random_programs import random_program
from random_tasks import random_files
from reference import Reference

MAX_STEPS = 150
MAX_WORK = 20_000_000  # A random case may try all triples of 70 towns, with a route for each.
MAX_WORK_FOR_NEEDS = 200_000  # The reference copies the state for each try.
# The sizes at which the machine changes its method, each lowered so that small tasks cross it.
LOWERED = {
    "indexes": [(memory, "_ALWAYS_SCANNED", 0)],
    "some indexes": [(memory, "_ALWAYS_SCANNED", 2)],
    "sparse tables": [(memory, "_ALWAYS_DENSE", 0), (memory, "_DENSE_FILL", 0)],
    "hashed state": [(memory, "_ALWAYS_DENSE_STATE", 0), (memory, "_DENSE_FILL", 0)],
    "little room": [(runner, "_FIRST_ROOM", 1), (runner, "_FIRST_LOG", 4)],
    "short agenda": [(needing, "_FIRST_SIZE", 2)],
    "little memory": [(image, "_SMALLEST_HASH_TABLE", 256), (image, "_USUAL_PENDING", 1)],
}


@contextmanager
def lowering(*names):
    with pytest.MonkeyPatch.context() as patch:
        for name in names:
            for setting in LOWERED[name]:
                patch.setattr(*setting)
        yield


def some_lowered(dice):
    return lowering(*(name for name in LOWERED if dice.random() < 0.4))


def files_for(seed):
    """Every tenth domain has a task with more objects than a word has bits."""
    dice = random.Random(seed)
    return random_files(dice, spare=70 * (seed % 10 == 9)), dice


def check_learning(seed, plugins, solver="cases", seconds=None):
    """Give the search's status."""
    files, dice = files_for(seed)
    problem = read(files, plugins)
    with some_lowered(dice):
        result = gpcore.solve(problem, solver=solver, jobs=1, time_limit=seconds, plugins=plugins)
    assert not result.unsolvable, "a random walk has reached the goal"
    if result.program:
        domain, *texts = files.values()
        assert gpcore.parse_program(str(result.program)) == result.program
        for text, execution in zip(texts, gpcore.run(result.program, problem), strict=True):
            assert execution.solved
            counts_costs = "total-cost" in domain and ":metric" in text
            cost = cost_if_valid(domain, text, str(execution.plan))
            assert cost == (execution.plan.cost if counts_costs else len(execution.plan.actions))
        check_agreement(result.program, files, dice, plugins, with_reference=seed % 10 != 9)
    return result.status


def check_verdict(seed, plugins, seconds):
    """Give the status of `plan`. A plain search and exact fractions must not contradict it."""
    puzzle = Puzzle(seed)
    problem = read({"domain.pddl": puzzle.domain, "p.pddl": puzzle.problem}, plugins)
    result = gpcore.plan(problem, jobs=1, time_limit=seconds, plugins=plugins)
    if result.status == "unsolvable":
        assert shortest_plan(puzzle.domain, puzzle.problem) is None, "a false claim of no plan"
    if result.status == "solved":
        cost = cost_if_valid(puzzle.domain, puzzle.problem, str(result.plan))
        assert cost is not None, "an invalid plan"
    return result.status


def check_planner(seed, plugins, seconds):
    """Give the planner's status. It must find a valid plan wherever the plain search does."""
    puzzle = Puzzle(seed)
    problem = read({"domain.pddl": puzzle.domain, "p.pddl": puzzle.problem}, plugins)
    result = gpcore.plan(problem, no_program=True, time_limit=seconds, plugins=plugins)
    if result.plan:
        cost = cost_if_valid(puzzle.domain, puzzle.problem, str(result.plan))
        assert cost == result.plan.cost or ":metric" not in puzzle.problem, "another cost"
        assert cost is not None, "an invalid plan"
    else:
        assert shortest_plan(puzzle.domain, puzzle.problem) is None, f"a plan is missed: {result}"
    assert not any("invalid" in note for note in result.notes), result.notes
    return result.status


def check_random_plan(seed, plugins):
    """Say whether the plan is valid. The machine, exact fractions and a plain checker agree."""
    puzzle, dice = Puzzle(seed), random.Random(seed)
    problem = read({"domain.pddl": puzzle.domain, "p.pddl": puzzle.problem}, plugins)
    checker, steps = Checker(puzzle.domain, puzzle.problem), []
    for step in dice.choices(ground_actions(checker), k=12):
        if checker.tries(*step) or dice.random() < 0.1:
            steps.append(step)
    plan = gpcore.Plan(tuple(steps), 0, True)
    cost = cost_if_valid(puzzle.domain, puzzle.problem, str(plan))
    in_fractions = evolve(problem, domain=evolve(problem.domain, precision=1))
    assert gpcore.validate(plan, problem).cost == cost == gpcore.validate(plan, in_fractions).cost
    return cost is not None


def check_random_program(seed, plugins, write=random_program):
    """Give the number of actions that the program applies."""
    files, dice = files_for(seed)
    program = write(dice, read(files, plugins).domain)
    assert gpcore.parse_program(str(program)) == program
    if seed % 4 == 0:  # Explaining a failure runs further programs.
        assert all(
            run.solved or run.cause
            for run in gpcore.run(program, read(files, plugins), max_steps=MAX_STEPS)
        )
    return check_agreement(program, files, dice, plugins, with_reference=seed % 10 != 9)


def check_numeric_program(seed, plugins, make):
    """Give the number of actions that the program applies."""
    dice = random.Random(seed)
    files, program = make(dice)
    assert gpcore.parse_program(str(program)) == program
    return check_agreement(program, files, dice, plugins)


def check_agreement(program, files, dice, plugins, with_reference=True):
    """Plans must agree also if they miss the goal. The reference is slow on many objects."""
    problem, applied = read(files, plugins), 0
    module = exported_module(program, problem, plugins)
    for instance, text in zip(problem.instances, list(files.values())[1:], strict=True):
        machine = runner.BareRunner(program, problem, Watchdog(None, None), MAX_STEPS)
        most = MAX_WORK_FOR_NEEDS if program.has_needs else MAX_WORK
        if machine.ending(instance, most).work > most:
            continue
        expected = outcome, _, _, plan = check_machine(program, problem, instance, dice)
        if with_reference:
            plain = Reference(program, problem.domain, instance, MAX_STEPS)
            assert (plain.outcome, plain.line, plain.steps, plain.plan) == expected, "the reference"
        if outcome != "step-limit":
            assert exported(module, text) == (outcome == "solved", plan), "the export"
        applied += len(plan)
    return applied


def check_machine(program, problem, instance, dice):
    """The machine must agree with itself, with its indexes and without. Give what it did."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(memory, "_ALWAYS_SCANNED", 10**9)
        expected = run_to_the_end(program, problem, instance)
    with lowering("indexes"):
        assert run_to_the_end(program, problem, instance) == expected, "with indexes"
    with some_lowered(dice):
        assert run_to_the_end(program, problem, instance) == expected, "as if large"
    return expected


def run_to_the_end(program, problem, instance, max_steps=MAX_STEPS):
    """The outcome, the line, the steps and the actions, also if the goal is not reached."""
    machine = runner.BareRunner(program, problem, Watchdog(None, None), max_steps, plans=True)
    ending, last, log = machine._run_whole(instance, 100_000)
    plan = machine._plan(instance, log[: last.memory[layout.LOGGED]])
    line, steps = last.memory[[layout.LINE, layout.STEPS]].tolist()
    return _OUTCOMES[ending][0], line, steps, list(plan.actions)


def exported(module, text):
    """Whether the export reaches the goal, and its actions."""
    (parts,) = module["read"](text)
    machine = module["Machine"](*parts)
    module["program"](machine)
    try:
        module["execute"](*parts)
    except module["Failure"]:
        return False, machine.plan
    return True, machine.plan
