"""The plugin manager: which components there are, and what went wrong in loading them."""

import importlib.util
import re
import sys
from collections.abc import Callable, Iterable
from functools import partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

import pluggy

import gpcore.extending.hookspecs
from gpcore.errors import InputError, Place, PluginError, unknown
from gpcore.extending.components import Choice, Component, describe
from gpcore.extending.versions import code_of_module, code_of_package, digest
from gpcore.host.files import note_use

OWN_PACKAGE = "gpcore"
HOOKS = {
    "gpcore_domains": "domain",
    "gpcore_heuristics": "heuristic",
    "gpcore_open_lists": "open list",
    "gpcore_languages": "language",
    "gpcore_solvers": "solver",
    "gpcore_presets": "preset",
    "gpcore_planners": "planner",
    "gpcore_improvers": "improver",
    "gpcore_proofs": "proof",
    "gpcore_formats": "format",
    "gpcore_renderers": "renderer",
    "gpcore_executors": "executor",
    "gpcore_warm_ups": "warm-up",
    "gpcore_commands": "command",
}


class Plugins:
    """The components of all installed plugins, and of the plugin `files`.

    A faulty installed plugin is left out and noted in `faults`. A faulty file raises an error.
    With `points`, only those entry points count as installed.
    """

    def __init__(
        self, files: Iterable[Place] = (), points: Iterable[EntryPoint] | None = None
    ) -> None:
        self.files = tuple(Path(file).absolute() for file in files)
        self.components: list[Component] = []
        self.faults: list[PluginError] = []
        self._manager = pluggy.PluginManager("gpcore")
        self._manager.add_hookspecs(gpcore.extending.hookspecs)
        points = entry_points(group="gpcore") if points is None else points
        packages = [(package_of(point), point) for point in points]
        self._points = packages
        self._file_versions: dict[str, str] = {}
        # The built-ins come first, so that a clash of names is the newcomer's fault.
        for package, point in sorted(
            packages, key=lambda p: (p[0] != OWN_PACKAGE, p[0], p[1].name)
        ):
            try:
                self._add(package, point.load)
            except PluginError as fault:
                self.faults.append(fault)
        for file in dict.fromkeys(self.files):
            self._add(file.name, partial(self._load_file, file))

    def version(self, package: str) -> str:
        """A text that changes with the code of a package or a plugin file. Empty for any other."""
        points = [point for name, point in self._points if name == package]
        if not points:
            return self._file_versions.get(package, "")
        tops = {point.module.partition(".")[0] for point in points}
        if package == OWN_PACKAGE:
            tops.add(OWN_PACKAGE)  # The core is no plugin.
        code = digest(code_of_package(top).encode() for top in sorted(tops))
        return f"{_metadata(points[0], 'Version')} (code {code})".lstrip()

    def of_kind(self, kind: str) -> list[Component]:
        """All components of one kind, such as 'heuristic' or 'open list'."""
        return [component for component in self.components if component.kind == kind]

    def get(self, kind: str, choice: Choice) -> Component:
        """The component for a text such as 'h5:aggregate=max', or for a function or class."""
        if isinstance(choice, Component):
            return choice
        if not isinstance(choice, str):
            known = (one for one in self.of_kind(kind) if one.factory is choice)
            return next(known, None) or Component.of(kind, choice)
        name, *settings = (part.strip() for part in choice.split(":"))
        named = self._by_name(kind)
        if name not in named:
            raise unknown(kind, name, named)
        if settings and [option.default for option in named[name].options.values()] == [""]:
            settings = [choice.partition(":")[2].strip()]  # A lone free text may have colons.
        pairs = [setting.partition("=") for setting in settings]
        return named[name].given({key.replace("-", "_"): value for key, _, value in pairs})

    def _load_file(self, file: Path) -> Any:
        note_use(file, "read")
        module = _import_file(file)
        self._file_versions[file.name] = f"code {code_of_module(module)}"
        return module

    def _by_name(self, kind: str) -> dict[str, Component]:
        return {name: item for item in self.of_kind(kind) for name in (item.name, *item.aliases)}

    def _add(self, package: str, load: Callable[[], Any]) -> None:
        """Add all of a plugin's components, or none."""
        before = list(self.components)
        try:
            plugin = load()
            self._manager.register(plugin, f"{package}-{id(plugin)}")
            self._check_hooks(plugin)
            beside = getattr(plugin, "runs_beside_others", False)
            for hook, kind in HOOKS.items():
                for implementation in getattr(self._manager.hook, hook).get_hookimpls():
                    if implementation.plugin is plugin:
                        self._add_components(kind, implementation.function(), package, beside)
        except (Exception, SystemExit) as error:
            self.components = before
            cause = error if isinstance(error, InputError) else describe(error)
            raise PluginError(f"the plugin {package} did not load: {cause}") from error

    def _check_hooks(self, plugin: Any) -> None:
        marked = self._manager.get_hookcallers(plugin) or ()
        for caller in (caller for caller in marked if caller.name not in HOOKS):
            if not all(one.optionalhook for one in caller.get_hookimpls() if one.plugin is plugin):
                raise unknown("hook", caller.name, HOOKS)
        for name in dir(plugin):
            is_like_a_hook = name.startswith("gpcore_") and callable(getattr(plugin, name))
            if is_like_a_hook and self._manager.parse_hookimpl_opts(plugin, name) is None:
                raise InputError(f"its function {name} needs the decorator @gpcore.hookimpl")
        if not marked:
            raise InputError("it has no function marked @gpcore.hookimpl")

    def _add_components(self, kind: str, factories: Any, package: str, beside: bool) -> None:
        if not isinstance(factories, Iterable):
            raise InputError(f"its hook must return a list of {kind}s, not {factories!r:.60}")
        for factory in factories:
            component, named = Component.of(kind, factory, package, beside), self._by_name(kind)
            for name in named.keys() & {component.name, *component.aliases}:
                if not named[name].gives_way:
                    raise InputError(f"the {kind} name {name!r} is taken by {named[name].package}")
                self.components.remove(named[name])
            self.components.append(component)


def package_of(point: EntryPoint) -> str:
    return _metadata(point, "Name") or point.module


def _metadata(point: EntryPoint, key: str) -> str:
    """An install that was cut short may have none."""
    try:
        return (point.dist.metadata.get_all(key) or [""])[0] if point.dist else ""
    except (OSError, TypeError, AttributeError):
        return ""


def _import_file(path: Path) -> Any:
    name = "gpcore_plugin_" + re.sub(r"\W", "_", path.stem)
    spec = importlib.util.spec_from_file_location(name, path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise InputError("there is no such Python file", path)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Python's own cache would miss an edit that keeps the size and comes within a second.
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module
