import ast
import graphlib
import re
from collections import Counter
from importlib import import_module

import pytest

import gpcore
from gpcore import forwarding, testing, toolkit
from gpcore.programs.instructions import KEYWORDS
from helpers import ROOT

# A module imports only from its own layer and those after it.
LAYERS = [
    {"__main__", "cli"},
    {"", "public", "testing", "toolkit"},
    {"api"},
    {"solving"},
    {"search"},
    {"sources", "discovery"},
    {"checking"},
    {"machine"},
    {"machine.compiling"},
    {"machine.memory"},
    {"machine.kernels"},
    {"programs"},
    {"model"},
    {"extending"},
    {"host"},
    {"errors", "forwarding"},
]
# The plugins that each may import, by their names after `gpcore_`.
MAY_IMPORT = {
    "cluster": [],
    "domains": [],
    "formats": [],
    "ground": [],
    "heuristics": ["ground"],
    "improver": ["ground", "planner"],
    "lab": ["terminal", "trust"],
    "languages": ["ground", "lookahead"],
    "learners": ["ground", "lookahead"],
    "lookahead": ["ground"],
    "open_lists": [],
    "planner": ["formats", "ground"],
    "presets": ["tasks", "trust"],
    "renderers": ["formats", "lookahead"],
    "tasks": ["ground", "planner"],
    "terminal": ["formats", "planner", "tasks"],
    "trust": ["tasks"],
    "up": [],
}
# Only these know how the machine's code and memory are laid out.
MAY_OPEN_THE_MACHINE = {"ground", "lookahead", "planner"}
MACHINES_INSIDES = (
    "gpcore.machine.compiling",
    "gpcore.machine.memory",
    "gpcore.machine.kernels.layout",
)
MOST_FILES = 15


def imports(file):
    """The project's modules that a file imports, each with the names that it takes."""
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield node.module, [alias.name for alias in node.names]
        elif isinstance(node, ast.Import):
            yield from ((alias.name, []) for alias in node.names)


def module_of(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def layer(module):
    path = module.split(".")[1:]
    places = (".".join(path[:length]) for length in (2, 1))
    return next(k for place in places for k, names in enumerate(LAYERS) if place in names)


CORE = {module_of(file): file for file in (ROOT / "gpcore").rglob("*.py")}


def core_imports(module):
    for source, names in imports(CORE[module]):
        if source.startswith("gpcore"):
            yield from {
                f"{source}.{n}" if f"{source}.{n}" in CORE else source for n in names or [""]
            }


@pytest.mark.parametrize("module", sorted(CORE))
def test_imports_run_one_way_and_the_core_imports_no_plugin(module):
    for imported in core_imports(module):
        assert imported in CORE
        assert layer(imported) >= layer(module)


def test_the_core_has_no_import_cycle():
    graph = {module: set(core_imports(module)) for module in CORE}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(CORE)


def test_only_the_kernels_and_the_search_are_compiled():
    compiled = {module for module in CORE if "gpcore.host.jit" in core_imports(module)}
    homes = {module.rpartition(".")[0] for module in compiled} - {"gpcore", "gpcore.host"}
    assert homes == {"gpcore.machine.kernels", "gpcore.search"}


def test_a_folder_can_be_taken_in_at_a_glance():
    files = [
        file for top in ("gpcore", "plugins", "domains") for file in (ROOT / top).rglob("*.py")
    ]
    assert max(Counter(file.parent for file in files).values()) <= MOST_FILES


def strings_of(tree):
    """A module's strings, but for docstrings, JSON keys and the defaults of public options."""
    functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    public = [node.args for node in functions if not node.name.startswith("_")]
    allowed = [default for args in public for default in args.defaults + args.kw_defaults]
    allowed += [node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)]
    writers = [node for node in ast.walk(tree) if getattr(node, "name", "") == "to_json"]
    allowed += [key for one in writers for key in getattr(one.body[-1].value, "keys", ())]
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in allowed:
            yield node.value


def components_named(source, plugins):
    """A name counts if it is a whole string or a part of a choice, or follows an option."""
    names = {name for one in plugins.components for name in (one.name, *one.aliases)}
    words = set()
    for text in strings_of(ast.parse(source)):
        words.update(re.findall(r"--[\w-]+[ =]([\w-]+)", text))
        words.update(re.split("[:,+*]", text) if " " not in text else ())
    return words & names - {"command"}  # That is a planner, but in the core a kind of component.


@pytest.mark.parametrize("module", sorted(CORE.keys() - {"gpcore.forwarding"}))
def test_the_core_names_no_built_in_component(module, plugins):
    instructions = KEYWORDS if module.startswith("gpcore.programs") else set()  # As `goto` is.
    assert components_named(CORE[module].read_text(), plugins) - instructions == set()


def test_a_named_component_would_be_noticed(plugins):
    source = 'a = "2*h5,f1"; b = f"--preset paper {a}"; get("executor", "dask:x=1")'
    assert components_named(source, plugins) == {"h5", "f1", "paper", "dask"}


PLUGINS = [*ROOT.glob("plugins/gpcore_*"), *ROOT.glob("domains/gpcore_*")]


def foreign_imports(package):
    for file in package.rglob("*.py"):
        for source, names in imports(file):
            if source.startswith("gpcore") and source.split(".")[0] != package.name:
                yield source, names


def test_the_table_of_plugins_has_no_circle():
    order = graphlib.TopologicalSorter(MAY_IMPORT).static_order()
    assert {f"gpcore_{name}" for name in order} == {package.name for package in PLUGINS}


@pytest.mark.parametrize("package", PLUGINS, ids=lambda package: package.name)
def test_a_plugin_takes_from_others_only_what_they_offer_and_the_table_allows(package):
    own, used = package.name.removeprefix("gpcore_"), set()
    for source, names in foreign_imports(package):
        if source.startswith("gpcore_"):
            used.add(other := source.split(".")[0].removeprefix("gpcore_"))
            assert other == "terminal" or set(names) <= set(import_module(source).__all__), source
        places = [source, *(f"{source}.{name}" for name in names)]
        if any(place.startswith(MACHINES_INSIDES) for place in places):
            assert own in MAY_OPEN_THE_MACHINE or names == ["PASSES_FOR_A_GOAL"], source
        if source == "gpcore.toolkit":
            assert not set(names) & forwarding.ONCE_IN_THE_TOOLKIT.keys()
    assert sorted(used) == MAY_IMPORT[own]


@pytest.mark.parametrize("module", [gpcore, toolkit, testing])
def test_every_public_name_exists_and_is_documented(module):
    reference = (ROOT / "docs/python.md").read_text()
    for name in module.__all__:
        assert hasattr(module, name)
        is_listed = f"`{name}`" in reference or f"`{name}(" in reference
        assert is_listed or name in forwarding.ONCE_IN_THE_TOOLKIT, name


def test_every_name_that_a_release_has_had_in_the_toolkit_is_still_there():
    released = (ROOT / "tests/fixtures/toolkit-names.txt").read_text().split()
    assert len(released) == 134
    assert all(name in toolkit.__all__ and hasattr(toolkit, name) for name in released)


def is_data(value):
    """A constant, or a class whose instances only hold what a file says."""
    if not isinstance(value, type):
        return not callable(value)
    return value.__module__.startswith(("gpcore.model.", "gpcore.programs."))


@pytest.mark.parametrize(
    "file",
    [*sorted(ROOT.glob("tests/support/reference*.py")), ROOT / "tests/support/definitions.py"],
    ids=lambda file: file.name,
)
def test_the_reference_interpreter_takes_only_data_from_gpcore(file):
    for source, names in imports(file):
        if source.startswith("gpcore"):
            assert names, f"{source} is imported whole"
            assert all(is_data(getattr(import_module(source), name)) for name in names), names


def test_code_is_not_taken_for_data():
    assert not any(map(is_data, [toolkit.Runner, toolkit.reads, toolkit.Simulator]))
