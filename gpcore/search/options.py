"""The options of a search. What is None is left to the preset."""

import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Any, Self, TypeAlias

from attrs import evolve, fields, frozen

from gpcore.errors import InputError
from gpcore.extending.components import Choice, Component
from gpcore.extending.registry import Plugins
from gpcore.model.expressions import MAX_VALUE
from gpcore.programs.parser import parse_program
from gpcore.programs.program import Program

MAX_SEARCH_LINES = 100
# One cost is a weighted sum of heuristics. In Python: a choice, or {choice: weight}.
Sum: TypeAlias = tuple[tuple[float, Component], ...]
Heuristics: TypeAlias = Choice | Sequence[Choice | Mapping[Choice, float]]
_RANGES = {
    "lines": (1, MAX_SEARCH_LINES),
    "batch": (1, 2**20),
    "active": (1, MAX_VALUE),
    "shuffles": (0, 100),
    "seed": (0, MAX_VALUE),
    "max_steps": (1, MAX_VALUE),
    "max_value": (1, MAX_VALUE),
}


@frozen
class Options:
    """Each field is the command-line option of the same name."""

    lines: int | None = None
    pointers: int | Mapping[str, int] | None = None
    language: Component | None = None
    heuristics: tuple[Sum, ...] | None = None
    open_list: Component | None = None
    batch: int | None = None
    active: int | None = None
    shuffles: int | None = None
    seed: int | None = None
    max_steps: int | None = None
    max_value: int | None = None
    sketch: Program | None = None
    repair: Program | None = None

    def __attrs_post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and low <= value <= high):
                wanted = f"at least {low}" if high == MAX_VALUE else f"from {low} to {high}"
                raise InputError(f"--{name.replace('_', '-')} must be {wanted}, not {value}")

    @classmethod
    def parse(cls, plugins: Plugins, **given: Any) -> Self:
        """Options from texts as on the command line, or from the objects of the Python API."""
        parsers: dict[str, Callable[[Any], Any]] = {
            "pointers": _pointers,
            "language": lambda choice: plugins.get("language", choice),
            "heuristics": lambda choices: _heuristics(choices, plugins),
            "open_list": lambda choice: plugins.get("open list", choice),
            "sketch": _program,
            "repair": _program,
        }
        stated = {name: value for name, value in given.items() if value is not None}
        stated |= {name: int(n) for name, n in stated.items() if isinstance(n, Integral)}
        return cls(
            **{n: parsers[n](value) if n in parsers else value for n, value in stated.items()}
        )

    def stated(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(Options)}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def components(self) -> list[Component]:
        heuristics = [term for cost in self.heuristics or () for _, term in cost]
        return [one for one in (self.language, *heuristics, self.open_list) if one]

    def over(self, defaults: "Options") -> "Options":
        """These options, with `defaults` for those that are open."""
        return evolve(defaults, **self.stated())

    def to_json(self) -> dict[str, int | str]:
        """The stated options, in the form that `parse` takes."""
        plain = {n: v if isinstance(v, int) else str(v) for n, v in self.stated().items()}
        if isinstance(self.pointers, Mapping):
            plain["pointers"] = ",".join(f"{type}={n}" for type, n in self.pointers.items())
        if self.heuristics:
            plain["heuristics"] = ",".join(
                "+".join(f"{weight}*" * (weight != 1) + str(term) for weight, term in cost)
                for cost in self.heuristics
            )
        return plain

    def __str__(self) -> str:
        """The options as on the command line."""
        plain = self.to_json()
        for name, program in (("sketch", self.sketch), ("repair", self.repair)):
            if program:
                plain[name] = str(program.path or "PROGRAM")
        words = ((f"--{name.replace('_', '-')}", str(value)) for name, value in plain.items())
        return shlex.join(word for pair in words for word in pair)


def _program(given: Program | str) -> Program:
    return parse_program(given) if isinstance(given, str) else given


def _pointers(given: Any) -> int | Mapping[str, int]:
    if isinstance(given, str):
        if re.fullmatch(r"\s*[0-9]{1,9}\s*", given):
            return int(given)
        pairs = [re.fullmatch(r"\s*(\S+?)\s*=\s*([0-9]{1,9})\s*", p) for p in given.split(",") if p]
        if all(pairs):
            return {pair[1]: int(pair[2]) for pair in pairs if pair}
    elif isinstance(given, int | Mapping):
        return given
    raise InputError(f"--pointers takes N or TYPE=N,TYPE=N, not {given!r}")


def _heuristics(given: Any, plugins: Plugins) -> tuple[Sum, ...]:
    costs: list[list[tuple[float, Choice]]] = []
    for item in given if isinstance(given, list | tuple) else [given]:
        if isinstance(item, str):
            costs += [list(map(_term, re.split(r"(?<![0-9]e)\+", c))) for c in item.split(",")]
        elif isinstance(item, Mapping):
            costs.append([(weight, choice) for choice, weight in item.items()])
        else:
            costs.append([(1, item)])
    if not costs or not all(costs):
        raise InputError("give at least one heuristic")
    for weight, _ in (term for cost in costs for term in cost):
        if not 0 < abs(weight) <= MAX_VALUE:
            raise InputError(f"a heuristic's weight must be finite and not 0, but is {weight}")
    return tuple(
        tuple((weight, plugins.get("heuristic", choice)) for weight, choice in cost)
        for cost in costs
    )


def _term(text: str) -> tuple[float, str]:
    weight, star, choice = text.rpartition("*")
    if not star:
        return 1, choice
    try:
        return int(weight) if weight.strip(" -").isdigit() else float(weight), choice
    except ValueError:
        raise InputError(f"expected WEIGHT*HEURISTIC, not {text!r}") from None
