"""Load the first problem of each domain in a checkout of aibasel/downward-benchmarks."""

import argparse
import re
from collections import defaultdict

import gpcore
from gpcore.files import natural_order
from measure import absolute, finish, header, row


def first_task(folder):
    """The first problem, and the domain file whose name is most like its own."""
    files = sorted(folder.glob("*.pddl"), key=natural_order)
    domains = [file for file in files if "domain" in file.name]
    problem = next(file for file in files if file not in domains)
    words = set(re.split("[-_]", problem.stem))
    return [max(domains, key=lambda file: len(words & set(re.split("[-_]", file.stem)))), problem]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=absolute)
    plugins, verdicts, others = gpcore.Plugins(), defaultdict(list), []
    for folder in sorted({file.parent for file in parser.parse_args().checkout.glob("*/*.pddl")}):
        try:
            gpcore.run(gpcore.parse_program("0. end"), first_task(folder), plugins=plugins)
            verdicts["loads"].append(folder.name)
        except gpcore.InputError as error:
            named = re.search(r"(?<=unsupported PDDL feature: )[\w ]+\w|over the limit", str(error))
            verdicts[named[0] if named else "another error"].append(folder.name)
            others += [] if named else [error]
    header("Verdict", "Domains", "Which")
    for verdict, names in verdicts.items():
        row(verdict, len(names), "" if verdict == "loads" else ", ".join(names))
    print(*others, sep="\n")
    finish({"each domain loads, or is refused for a named feature or limit": not others})


if __name__ == "__main__":
    main()
