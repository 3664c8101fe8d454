import ast
import graphlib
import re
from collections import Counter

import pytest

import gpcore
from gpcore import testing, toolkit
from gpcore.programs.instructions import KEYWORDS
from helpers import ROOT

# A module imports only from its own layer and those after it.
LAYERS = [
    {"__main__", "cli"},
    {"", "public", "bench", "testing", "toolkit"},
    {"api"},
    {"solving"},
    {"search"},
    {"sources", "discovery"},
    {"checking"},
    {"machine"},
    {"machine.compiling"},
    {"machine.memory"},
    {"machine.kernels"},
    {"analysis"},
    {"programs"},
    {"model"},
    {"extending"},
    {"host"},
    {"errors"},
]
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
    homes = {module.rpartition(".")[0] for module in compiled} - {
        "gpcore",
        "gpcore.cli",
        "gpcore.cli.showing",
        "gpcore.host",
    }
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
    return words & names


@pytest.mark.parametrize("module", sorted(m for m in CORE if not m.startswith("gpcore.cli")))
def test_the_core_names_no_built_in_component(module, plugins):
    instructions = KEYWORDS if module.startswith("gpcore.programs") else set()  # As `goto` is.
    assert components_named(CORE[module].read_text(), plugins) - instructions == set()


def test_a_named_component_would_be_noticed(plugins):
    source = 'a = "2*h5,f1"; b = f"--preset paper {a}"; get("executor", "dask:x=1")'
    assert components_named(source, plugins) == {"h5", "f1", "paper", "dask"}


def test_built_in_plugins_use_only_the_public_api():
    public = {"gpcore": gpcore.__all__, "gpcore.toolkit": toolkit.__all__}
    for package in [*ROOT.glob("plugins/gpcore_*"), *ROOT.glob("domains/gpcore_*")]:
        for file in package.rglob("*.py"):
            for source, names in imports(file):
                if source.startswith("gpcore") and source.split(".")[0] != package.name:
                    assert set(names) <= set(public[source]), file


@pytest.mark.parametrize("module", [gpcore, toolkit, testing])
def test_every_public_name_exists_and_is_documented(module):
    reference = (ROOT / "docs/python.md").read_text()
    for name in module.__all__:
        assert hasattr(module, name)
        assert f"`{name}`" in reference or f"`{name}(" in reference, name


@pytest.mark.parametrize("name", ["reference.py", "reference_needs.py", "definitions.py"])
def test_the_reference_interpreter_takes_only_data_from_gpcore(name):
    for source, names in imports(ROOT / "tests/support" / name):
        if source.startswith("gpcore"):
            assert all(one[0].isupper() for one in names), names
