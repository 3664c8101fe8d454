"""Small things that many tests use."""

import json
import re
import tempfile
import time
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from unittest import mock

import numpy as np

import gpcore
from gpcore.machine import memory
from gpcore.search.bfgp import Search

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
ICAPS_LINES = {  # The paper's line counts, by the names of the authors' folders.
    "triangular-sum": 5,
    "corridor": 7,
    "reverse": 7,
    "select": 7,
    "find": 7,
    "fibo": 8,
    "gripper": 8,
    "sorting": 9,
}
SWAP = {"parameters": {"x": "cell", "y": "cell"}, "effects": ["v[x] = v[y]", "v[y] = v[x]"]}


def program(text, header=""):
    """A program from its instructions, with semicolons between them."""
    lines = (f"{number}. {line}" for number, line in enumerate(text.split(";")))
    return gpcore.parse_program("\n".join([*header.split(";"), *lines]))


def lists(pairs, actions=None, **options):
    """A problem over one list `v`, from pairs of a start and a goal."""
    domain = gpcore.make_domain("lists", {"v": ["cell"]}, actions or {"swap": SWAP}, **options)
    made = [
        gpcore.make_instance(domain, {"v": start}, {"v": goal}, name=f"example-{number}")
        for number, (start, goal) in enumerate(pairs, 1)
    ]
    return gpcore.Problem(domain, made)


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def heuristic_plugin(costs, options="", head=""):
    """The text of a plugin whose heuristic `mine` returns some costs, on the line 4."""
    return (
        f"{head}\nimport gpcore\ndef mine(batch{options}):\n    return {costs}\n"
        "@gpcore.hookimpl\ndef gpcore_heuristics():\n    return [mine]\n"
    )


def install(folder, version, code):
    """Put a plugin named `mine` in a folder for PYTHONPATH. Without a version, it is damaged."""
    facts = {"entry_points.txt": "[gpcore]\nmine = mine\n"}
    if version:
        facts["METADATA"] = f"Metadata-Version: 2.1\nName: mine\nVersion: {version}\n"
    write(write(folder, {"mine.py": code}) / f"mine-{version}.dist-info", facts)


def read(files, plugins):
    """The problem in a folder that holds these files."""
    with tempfile.TemporaryDirectory() as folder:
        return gpcore.load(write(Path(folder), files), plugins=plugins)


def exported_module(candidate, problem, plugins=None):
    """The names of a program's Python export. Parts that exports share are compiled only once."""
    text = gpcore.show(candidate, problem, renderer="python", plugins=plugins)
    module = {"__name__": "exported"}
    for part in re.split(r"\n\n\n(?=\S)", text):
        exec(_compiled(part), module)
    return module


@lru_cache(2048)
def _compiled(text):
    return compile(text, "exported", "exec")


def treat_as_large(patch, random):
    """Give a small problem the sparse tables and the indexes of a large one."""
    patch.setattr(memory, "_ALWAYS_SCANNED", 0)
    if random.random() < 0.7:
        for name in ("_ALWAYS_DENSE", "_ALWAYS_DENSE_STATE", "_DENSE_FILL"):
            patch.setattr(memory, name, 0)


def saved_count(checkpoint):
    """The nodes that the searches in a checkpoint have expanded."""
    with np.load(checkpoint) as archive:
        keys = [key for key in archive.files if key.endswith("/statistics")]
        return sum(json.loads(archive[key].tobytes())["expanded"] for key in keys)


@contextmanager
def counting_expansions():
    """List the nodes that each step expands in this process. A new start would repeat some."""
    counts, expand = [], Search.expand

    def counting(*arguments):
        children, effort = expand(*arguments)
        counts.append(effort.expanded)
        return children, effort

    with mock.patch.object(Search, "expand", counting):
        yield counts


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "what the test waits for did not happen"
        time.sleep(0.01)


def pddl(domain, *problems):
    """The files for the inside of a domain, and for the inside of each problem."""
    files = {"domain.pddl": f"(define (domain d) {domain})"}
    for number, text in enumerate(problems, 1):
        files[f"p{number}.pddl"] = f"(define (problem p{number}) (:domain d) {text})"
    return files
