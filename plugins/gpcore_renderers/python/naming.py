"""Python identifiers for names from input files. Everywhere else those stay string literals."""

import builtins
import keyword
import re

from gpcore import Call, Domain, Program
from gpcore.toolkit import OPEN


class Names:
    """`functions` has one for each way in which the program calls an action."""

    def __init__(self, program: Program, domain: Domain, reserved: set[str]) -> None:
        self._taken = {
            "m",
            "line",
            "program",
            "cell",
            "ways",
            *reserved,
            *dir(builtins),
            *keyword.kwlist,
        }
        self.pointers = {pointer: self.fresh(pointer) for pointer in program.pointers}
        self._locals: dict[str, str] = {}
        self.functions: dict[Call, str] = {}
        for item in program.instructions:
            if isinstance(item, Call) and (form := self.form(item, domain)) not in self.functions:
                self.functions[form] = self.fresh(item.action)

    def local(self, name: str) -> str:
        """The identifier of a parameter, which is the same in every action."""
        if name not in self._locals:
            self._locals[name] = self.fresh(name)
        return self._locals[name]

    @staticmethod
    def form(call: Call, domain: Domain) -> Call:
        """The call with its parameters' names in place of all arguments but the open ones."""
        parameters = domain.action(call.action, call.arguments).parameters
        names = ["given" if name == OPEN else name for name in parameters]  # `_` may be a name.
        pairs = zip(names, call.arguments, strict=True)
        return Call(call.action, tuple(OPEN if given == OPEN else name for name, given in pairs))

    def fresh(self, name: str) -> str:
        identifier = re.sub("[^a-z0-9]+", "_", name.lower()).strip("_")
        identifier = identifier if identifier[:1].isalpha() else f"x{identifier}"
        while identifier in self._taken or re.fullmatch("(case|lines)_[0-9]+", identifier):
            identifier += "_"
        self._taken.add(identifier)
        return identifier
