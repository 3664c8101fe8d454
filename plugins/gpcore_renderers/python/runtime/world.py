"""The objects, the state and the pointers of one instance."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from gpcore_renderers.python.runtime.example import POINTERS, VARIABLES
from gpcore_renderers.python.runtime.tables import Cell, Object, Table

Objects = Mapping[str, Sequence[Object]]  # Of each type.
Values = Mapping[str, Mapping[Cell, int]]  # Of each variable.


class Failure(Exception):
    """The program does not solve the problem."""


class Inapplicable(Failure):
    """An instruction cannot be carried out."""


class Pointer:
    def __init__(
        self, objects: Sequence[Object], positions: Mapping[Object, int], start: int
    ) -> None:
        self.objects, self.positions = objects, positions
        self.index = max(0, min(start if start >= 0 else len(objects) + start, len(objects) - 1))

    @property
    def object(self) -> Object:
        if not self.objects:
            raise Inapplicable("a pointer has no object")
        return self.objects[self.index]

    def __add__(self, offset: int) -> "Neighbour":
        return Neighbour(self.objects, self.index + offset)

    def __sub__(self, offset: int) -> "Neighbour":
        return self + -offset

    def sweep(
        self, reverse: bool = False, first: "End | None" = None, last: "End | None" = None
    ) -> Iterator[None]:
        """Go to each object in turn. A range has no pass if one of its ends is not there."""
        indices = range(len(self.objects))
        if any(end.index not in indices for end in (first, last) if end):
            return
        low, high = (last, first) if reverse else (first, last)
        indices = indices[low.index if low else None : high.index + 1 if high else None]
        for index in reversed(indices) if reverse else indices:
            self.index = index
            yield


class Neighbour:
    def __init__(self, objects: Sequence[Object], index: int) -> None:
        self.objects, self.index = objects, index

    @property
    def object(self) -> Object:
        if not 0 <= self.index < len(self.objects):
            raise Inapplicable("a pointer has no such neighbour")
        return self.objects[self.index]


End = Pointer | Neighbour


class World:
    """The objects, the state and the pointers.

    The cells of `functions` are undefined until they get a value. The table `(name, "defined")`
    says which have one.
    """

    def __init__(self, objects: Objects, init: Values, functions: Iterable[str]) -> None:
        self.objects, self.init = objects, init
        self.position = {t: {o: k for k, o in enumerate(own)} for t, own in objects.items()}
        self.state: dict[Any, Table] = {name: Table(init.get(name, {})) for name in VARIABLES}
        self.state |= {(f, "defined"): Table(dict.fromkeys(init.get(f, ()), 1)) for f in functions}
        self.pointers = {
            name: Pointer(objects[type], self.position[type], init.get(name, {}).get((), start))
            for name, (type, start) in POINTERS.items()
        }

    def is_defined(self, name: str, cell: Cell) -> bool:
        return (name, "defined") not in self.state or cell in self.state[name, "defined"]

    def require(self, condition: Any) -> None:
        if not condition:
            raise Inapplicable("an instruction is inapplicable")

    def halt(self) -> None:
        raise Failure("the program is undefined here")

    def first(self, choices: Iterable[Any]) -> Any:
        for choice in choices:
            return choice
        raise Inapplicable("no objects make an action applicable")

    def object(self, type: str, position: int) -> Object:
        return self.first(self.objects[type][position : position + 1])
