"""Completing a sketch that has needs: run it, and try each line where it halts."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

from attrs import evolve

from gpcore import Call, Domain, Find, InputError, Need, Program, Route, To
from gpcore.toolkit import OPEN, Instruction, Read, fit, moved, names, operands
from gpcore_learners.examples.learning import Learner
from gpcore_lookahead import legs


def completions(sketch: Program, learner: Learner) -> Iterator[Program | None]:
    """Depth first. An instance that fails without reaching an undefined line ends a branch."""
    runner = learner.runner(sketch)
    for instance in learner.instances:
        yield None
        ending = learner.run(runner, instance)
        if not ending.solved:
            break
    else:
        yield sketch
        return
    if sketch.instructions[ending.line] is None:
        for line in _choices(sketch, ending.line, learner.problem.domain):
            lines = [line if k == ending.line else old for k, old in enumerate(sketch.instructions)]
            with suppress(InputError):  # The line may not fit, as if its pointers have no objects.
                filled = fit(evolve(sketch, instructions=lines), learner.problem.domain)
                yield from completions(filled, learner)


def _choices(sketch: Program, line: int, domain: Domain) -> Iterator[Instruction]:
    """Lines over the pointers of the block around a line. The more specific come first."""
    start = next(iter(sketch.blocks_around(line)), 0)
    block = sketch.instructions[start : sketch.block_ends().get(start, len(sketch))]
    before, types = block[: line - start], {**domain.constants, **sketch.pointers}
    bound = {name for item in before for name in moved(item)}
    bound |= {name for item in before if isinstance(item, To) for name in names(item.atom)}
    used = names(*(operand for item in block for operand in operands(item)))
    spare = {type: name for name, type in sketch.pointers.items() if name not in used}
    terms = list(dict.fromkeys([*used, *domain.constants, *spare.values()]))

    def arguments(wanted: Sequence[str], more: Sequence[str] = ()) -> Iterator[tuple[str, ...]]:
        axes = ([*(n for n in terms if domain.is_a(types[n], type)), *more] for type in wanted)
        return product(*axes)

    for name, wanted in domain.variables.items():
        for own, negated in product(arguments(wanted), (False, True)):
            atom = Read(name, own)
            new = tuple(n for n in names(atom) if n in sketch.pointers and n not in bound)
            yield from (Need(new, atom, negated), Find(new, atom, negated), To(atom, negated))
            if not (negated or new) and legs(atom, domain):
                yield Route(atom)
    for action in domain.actions:
        calls = arguments(list(action.parameters.values()), [OPEN])
        yield from (Call(action.name, own) for own in sorted(calls, key=lambda c: c.count(OPEN)))
