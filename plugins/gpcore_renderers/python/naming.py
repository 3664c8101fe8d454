"""Python identifiers for names from input files. Everywhere else those stay string literals."""

import builtins
import keyword
import re

from gpcore import Call, Domain, Program


class Names:
    """`functions` has one for each way in which the program calls an action."""

    def __init__(self, program: Program, domain: Domain, reserved: set[str]) -> None:
        self._taken = {"m", "line", "program", *reserved, *dir(builtins), *keyword.kwlist}
        self.pointers = {pointer: self._fresh(pointer) for pointer in program.pointers}
        self.parameters: dict[str, str] = {}
        self.functions: dict[Call, str] = {}
        for item in program.instructions:
            if isinstance(item, Call) and (form := self.form(item, domain)) not in self.functions:
                self.functions[form] = self._fresh(item.action)
        for action in domain.actions:
            self.parameters |= {
                p: self._fresh(p) for p in action.parameters if p not in self.parameters
            }

    @staticmethod
    def form(call: Call, domain: Domain) -> Call:
        """The call with its parameters' names in place of all arguments but the open ones."""
        parameters = domain.action(call.action, call.arguments).parameters
        pairs = zip(parameters, call.arguments, strict=True)
        return Call(call.action, tuple(given if given == "_" else name for name, given in pairs))

    def _fresh(self, name: str) -> str:
        identifier = re.sub("[^a-z0-9]+", "_", name.lower()).strip("_")
        identifier = identifier if identifier[:1].isalpha() else f"x{identifier}"
        while identifier in self._taken:
            identifier += "_"
        self._taken.add(identifier)
        return identifier
