"""Components, which describe themselves, and choices of them with options."""

import inspect
import math
import re
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace
from typing import Any, Literal, Self, TypeAlias, TypeVar, get_args, get_origin, get_type_hints

from attrs import evolve, field, frozen

from gpcore.errors import InputError, ModelError, PluginError, unknown

Factory = TypeVar("Factory", bound=Callable[..., Any])
_NAME = r"[A-Za-z_][\w.-]*"


def component(name: str | None = None, aliases: Sequence[str] = ()) -> Callable[[Factory], Factory]:
    """Decorate a component to give it another name than its own, or further names."""

    def mark(factory: Factory) -> Factory:
        factory.gpcore_names = (name, *aliases)  # type: ignore[attr-defined]
        return factory

    return mark


def gives_way(factory: Factory) -> Factory:
    """Mark a built-in that is newer than some release, so users may have taken its name already.

    Another plugin's component of that name takes its place, and a file or folder comes first.
    """
    factory.gpcore_gives_way = True  # type: ignore[attr-defined]
    return factory


@frozen
class Option:
    """A keyword-only parameter of a component. Its type is bool, int, float, str or a Literal."""

    name: str
    type: Any
    default: Any

    @property
    def choices(self) -> dict[str, Any]:
        if get_origin(self.type) is Literal:
            return {str(value): value for value in get_args(self.type)}
        return {"true": True, "false": False} if self.type is bool else {}

    @property
    def type_name(self) -> str:
        return "|".join(self.choices) or str(self.type.__name__)

    def convert(self, value: Any) -> Any:
        """The option's value, from the command line's text or from Python."""
        text = option_text(value)
        try:
            result = self.choices[text] if self.choices else self.type(text)
            if not (isinstance(result, float) and math.isnan(result)):
                return result
        except (KeyError, ValueError):
            pass
        raise InputError(f"the option {self.name!r} takes {self.type_name}, not {text!r}")


def option_text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


@frozen
class Component:
    """A function or class from a plugin, with `values` chosen for some of its options.

    If it `runs_beside_others`, it may be called on a helper thread.
    """

    kind: str
    name: str
    aliases: tuple[str, ...]
    summary: str
    options: Mapping[str, Option]
    package: str
    factory: Callable[..., Any]
    values: Mapping[str, Any] = field(factory=dict)
    runs_beside_others: bool = False

    @classmethod
    def of(cls, kind: str, factory: Any, package: str = "", beside: bool = False) -> Self:
        """`beside` is what the plugin declares for all its components."""
        if isinstance(factory, partial):
            return cls.of(kind, factory.func, package, beside).given(factory.keywords)
        if not callable(factory):
            raise PluginError(f"a {kind} must be a function or a class, not {factory!r:.60}")
        own = getattr(factory, "__name__", type(factory).__name__).strip("<>_")
        name, *aliases = getattr(factory, "__dict__", {}).get("gpcore_names", [None])
        name = name or re.sub("(?<=[a-z0-9])(?=[A-Z])|_", "-", own).lower()
        for word in (name, *aliases):
            if not re.fullmatch(_NAME, word):
                raise PluginError(f"{word!r} cannot name a {kind}: use letters, digits and '-'")
        summary = (inspect.getdoc(factory) or "").partition("\n")[0]
        package = package or getattr(factory, "__module__", "")
        options = {} if kind == "command" else _options(name, factory)  # Typer reads a command's.
        made = cls(kind, name, tuple(aliases), summary, options, package, factory)
        return evolve(
            made, runs_beside_others=getattr(factory, "runs_beside_others", beside) is True
        )

    @property
    def gives_way(self) -> bool:
        return "gpcore_gives_way" in getattr(self.factory, "__dict__", ())

    def __str__(self) -> str:
        """The text that chooses this component on the command line."""
        changed = [(k, v) for k, v in self.values.items() if v != self.options[k].default]
        return self.name + "".join(f":{key}={option_text(value)}" for key, value in sorted(changed))

    def given(self, values: Mapping[str, Any]) -> Self:
        """The component with some options set."""
        converted = dict(self.values)
        for key, value in values.items():
            if key not in self.options:
                raise unknown(f"option of the {self.kind} {self.name!r}:", key, self.options)
            try:
                converted[key] = self.options[key].convert(value)
            except InputError as error:
                raise InputError(f"{self.kind} {self.name!r}: {error}") from None
        return evolve(self, values=converted)

    def with_defaults(self, **values: Any) -> Self:
        """The component with those of the options that it has and that are not set yet."""
        return self.given(
            {k: v for k, v in values.items() if k in self.options} | dict(self.values)
        )

    def __call__(self, *arguments: Any) -> Any:
        with self.blamed():
            return self.factory(*arguments, **self.values)

    def fault(self, cause: str) -> PluginError:
        return PluginError(f"the {self.kind} {self.name!r} (from {self.package}) {cause}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Report any exception from the block as this component's fault."""
        try:
            yield
        except ModelError as error:
            raise self.fault(f"made a bad problem: {error}") from error
        except (InputError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise self.fault(f"raised {describe(error, self.factory)}") from error


def describe(error: BaseException, factory: Any = None) -> str:
    """An exception in one line, with its last place in the factory's own file, or else the last."""
    frames = traceback.extract_tb(error.__traceback__)
    module = sys.modules.get(getattr(factory, "__module__", None) or "")
    own = [frame for frame in frames if frame.filename == getattr(module, "__file__", None)]
    place = "".join(f" at {frame.filename}:{frame.lineno}" for frame in (own or frames)[-1:])
    return f"{type(error).__name__}: {error}" + place * (not isinstance(error, SyntaxError))


def _signature(factory: Callable[..., Any]) -> inspect.Signature:
    """Its annotations may name what is imported only for type checkers."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(factory, annotation_format=Format.STRING)
    return inspect.signature(factory)


def _option_type(parameter: inspect.Parameter, factory: Callable[..., Any]) -> Any:
    """That of its annotation, or else that of its default."""
    if isinstance(annotation := parameter.annotation, str):
        function = inspect.unwrap(factory.__init__ if inspect.isclass(factory) else factory)
        holder = SimpleNamespace(__annotations__={"option": annotation})
        try:
            return get_type_hints(holder, getattr(function, "__globals__", {}))["option"]
        except (NameError, AttributeError):
            return type(parameter.default)
    return type(parameter.default) if annotation is parameter.empty else annotation


def _options(name: str, factory: Callable[..., Any]) -> dict[str, Option]:
    options = {}
    for parameter in _signature(factory).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY:
            kind, default = _option_type(parameter, factory), parameter.default
            plain = kind in (bool, int, float, str) or get_origin(kind) is Literal
            if default is parameter.empty or not plain:
                raise PluginError(
                    f"the option {parameter.name!r} of {name!r} needs a default, and one of "
                    "the types bool, int, float, str and Literal"
                )
            options[parameter.name] = Option(parameter.name, kind, default)
    return options


# How the Python API takes a component: "name:option=value", or the function or class itself.
Choice: TypeAlias = str | Callable[..., Any]
