"""Fitting a program to a domain: giving its pointers types, and checking every line."""

from collections.abc import Collection, Iterator, Mapping

from attrs import evolve

from gpcore.errors import InputError, at, check_count, unknown, warn
from gpcore.model.domain import Domain
from gpcore.model.expressions import (
    MAX_VALUE,
    NEGATIONS,
    Condition,
    Read,
    check_form,
    integer,
    names,
    reads,
)
from gpcore.programs.arithmetic import can_be_written
from gpcore.programs.inspection import moved, neighbours, operands, rename
from gpcore.programs.instructions import (
    OPEN,
    Call,
    Case,
    Cmp,
    Comparison,
    Find,
    For,
    Instruction,
    Need,
    Needing,
    NeedThat,
    Route,
    Set,
    To,
    Unless,
)
from gpcore.programs.neighbours import pointer_of
from gpcore.programs.program import Program
from gpcore.programs.ways import binding_faults


def fit(program: Program, domain: Domain) -> Program:
    """The program with a rule, and a type for every pointer: the domain's own come first."""
    domain.require_no_recursion()
    if domain.is_pddl and not _is_lower_case(program):
        program = _in_the_domains_case(program, domain)
    pointers = {name: pointer.type for name, pointer in domain.pointers.items()}
    with at(program.path):
        for name, type in program.pointers.items():
            if type not in domain.types:
                raise unknown(
                    f"type for the pointer {name!r} in {domain.name}:", type, domain.types
                )
            if pointers.setdefault(name, type) != type:
                raise InputError(f"the domain gives the pointer {name!r} type {pointers[name]!r}")
    if not program.pointers:
        pointers |= _guess_types(program, domain, pointers)
    for line, instruction in enumerate(program.instructions):
        with program.at(line):
            check_instruction(instruction, domain, pointers)
    own = pointers.keys() - domain.pointers.keys()
    for start, end in program.ways().items():
        for place, fault in binding_faults(program.instructions[start:end], own):
            with program.at(start + place):
                raise InputError(fault)
    if (program.rule, domain.rule) == ("skip", "fail") and program.path:
        cause = "its header says 'inapplicable: skip', which overrides the problem's rule 'fail'"
        warn(cause, program.path)
    return evolve(program, pointers=pointers, rule=program.rule or domain.rule)


def _is_lower_case(program: Program) -> bool:
    text = " ".join(map(str, (*filter(None, program.instructions), *program.pointers.values())))
    return text == text.lower()


def _in_the_domains_case(program: Program, domain: Domain) -> Program:
    """In PDDL, `LIFT` means `lift`, unless the domain or the program has that name itself."""

    def spelled(name: str, known: Collection[str]) -> str:
        return name.lower() if name not in known and name.lower() in known else name

    actions, lines = {action.name for action in domain.actions}, list[Instruction | None]()
    own = {*program.pointers, *(name for line in program.instructions for name in moved(line))}
    constants = {n: spelled(n, domain.constants) for n in program.names() if n not in own}
    for line in program.instructions:
        if isinstance(line, Call):
            line = evolve(line, action=spelled(line.action, actions))
        variables = {
            r.variable: spelled(r.variable, domain.readable) for r in reads(*operands(line))
        }
        lines.append(line and rename(line, constants, variables))
    pointers = {name: spelled(type, domain.types) for name, type in program.pointers.items()}
    return evolve(program, instructions=lines, pointers=pointers)


def _demands(instruction: Instruction | None, domain: Domain) -> Iterator[tuple[str, str]]:
    """The names that an instruction passes on, each with the type that is needed there."""
    if isinstance(instruction, Call):
        types = domain.action(instruction.action, instruction.arguments).parameters.values()
        check_count(repr(instruction.action), len(types), len(instruction.arguments))
        pairs = zip(instruction.arguments, types, strict=True)
        yield from ((pointer_of(name), type) for name, type in pairs if name != OPEN)
    for read in reads(*operands(instruction)):
        if not all(isinstance(index, str) for index in read.indices):
            raise InputError(f"in {read}, each index must be a pointer or a constant")
        terms = [pointer_of(index) for index in read.indices if isinstance(index, str)]
        yield from zip(terms, domain.index_types(read), strict=True)


def _guess_types(program: Program, domain: Domain, known: Mapping[str, str]) -> dict[str, str]:
    """For a program without a header: the narrowest type that each pointer is used with."""
    guesses: dict[str, str] = {}
    for line, instruction in enumerate(program.instructions):
        with program.at(line):
            for name, type in _demands(instruction, domain):
                if name not in guesses or domain.is_a(type, guesses[name]):
                    guesses[name] = type
    for loop in (line for line in program.instructions if isinstance(line, For) and line.ends):
        alike = [*loop.pointers, *map(pointer_of, loop.ends)]
        for type in [guesses[name] for name in alike if name in guesses][:1]:
            guesses = dict.fromkeys(alike, type) | guesses
    if len(domain.types) == 1:
        guesses = dict.fromkeys(program.names(), *domain.types)
    moving = {name for line in program.instructions for name in moved(line)}
    slips = {f"{name}-1" for name in guesses} - moving  # `_no_pointer` has advice on these.
    if program.has_statements:
        indices = names(*(cell for line in program.instructions for cell in reads(*operands(line))))
        slips |= domain.readable.keys() - indices
    taken = {*known, *domain.constants, *slips}
    declared = {domain.pointers[name].type for name in known}
    return {n: type for n, type in guesses.items() if n not in taken and type not in declared}


def check_instruction(
    instruction: Instruction | None, domain: Domain, pointers: Mapping[str, str]
) -> None:
    """Raise an error unless the instruction makes sense for this domain and these pointers."""
    demands = list(_demands(instruction, domain))
    scope = {**domain.constants, **pointers}
    for operand in operands(instruction):
        known = scope if isinstance(instruction, Call) or isinstance(operand, Read) else pointers
        for name in map(pointer_of, names(operand)):
            if name not in known:
                raise _no_pointer(name, domain, pointers)
    _check_statement(instruction, pointers)
    for cell in reads(*operands(instruction)):
        is_wanted = cell.goal or isinstance(instruction, Route | Needing | To)
        if is_wanted and cell.variable in domain.observations:
            raise InputError(f"{cell.variable!r} is derived: a program can only test if it holds")
    for name, type in demands:
        if not domain.is_a(scope[name], type):
            raise InputError(f"{name!r} has type {scope[name]!r} where {type!r} is needed")
    for name in moved(instruction):
        if name in domain.pointers and domain.pointers[name].role == "read-only":
            raise InputError(f"the pointer {name!r} is read-only")
    match instruction:
        case Set(pointer, source) if not domain.is_a(pointers[source], pointers[pointer]):
            raise InputError(f"{pointer!r} cannot point at objects of type {pointers[source]!r}")
        case Cmp(str(left), str(right)) if not domain.common_type(pointers[left], pointers[right]):
            raise InputError(f"{left!r} and {right!r} have unrelated types")
        case For(bound, Read()) | Find(bound) | Unless(bound) | Need(bound) | NeedThat(bound) if (
            sorted(bound) != sorted(set(bound) & set(names(*reads(*operands(instruction)))))
        ):
            raise InputError("each pointer must be listed once, and appear in the atom")
        case Case(bound) if len(set(bound)) < len(bound):
            raise InputError("each pointer must be listed once")
        case Route(atom) if atom.goal:
            raise InputError("a route makes an atom of the state true, not one of the goal")
        case Route(_, Read() as cell) if cell.goal or cell.variable not in domain.fluents:
            raise InputError(f"the reserve must be a number that actions change, not {cell}")
        case Route(margin=margin) if not 0 <= margin <= MAX_VALUE:
            raise InputError("the margin of a reserve must be at least 0, and fit in 64 bits")
        case NeedThat(_, condition):
            _check_comparison(condition)
        case Need(atom=atom) | To(atom) if atom.goal:
            raise InputError("a need is for an atom of the state, not for one of the goal")
        case Need(atom=atom) | To(atom) if atom.variable not in domain.fluents:
            raise InputError(f"no action changes {atom.variable!r}: test it with 'when' or 'find'")


def _check_comparison(condition: Condition) -> None:
    if condition.operator not in NEGATIONS:
        raise unknown("comparison", condition.operator, NEGATIONS)
    if not (can_be_written(condition.left) and can_be_written(condition.right)):
        raise InputError("a need has only cells, numbers, + - *, and / by a number other than 0")
    if any(cell.unmet for cell in reads(condition)):
        raise InputError("a need compares cells of the state and the goal, not 'unmet' ones")
    check_form(condition)


def _no_pointer(name: str, domain: Domain, pointers: Mapping[str, str]) -> InputError:
    if name.removesuffix("-1") in pointers:
        return InputError(f"unknown pointer {name!r} (write a neighbour as {name[:-2]} - 1)")
    if domain.readable.get(name) == ():
        return InputError(f"unknown pointer {name!r} (write the variable as {name}())")
    return unknown("pointer", name, pointers)


def _check_statement(instruction: Instruction | None, pointers: Mapping[str, str]) -> None:
    for neighbour in neighbours(instruction):
        if neighbour.pointer not in pointers:
            raise InputError(f"only a pointer has neighbours, and {neighbour.pointer!r} is none")
        is_range = isinstance(instruction, For) and not instruction.atom
        if not (is_range or isinstance(instruction, Call | Comparison)):
            raise InputError(f"{neighbour} can stand only in an action, a comparison or a range")
    if isinstance(instruction, Comparison):
        if instruction.operator not in NEGATIONS:
            raise unknown("comparison", instruction.operator, NEGATIONS)
        for side in (instruction.left, instruction.right):
            if isinstance(side, int):
                integer(side)
    if isinstance(instruction, For):
        for end in map(pointer_of, instruction.ends):
            own = instruction.pointers
            if instruction.atom or end in own or pointers[end] != pointers[own[0]]:
                raise InputError("a range ends at another pointer of the same type")
