"""A diagnosis as a picture: for each search its first cost along the solution, and the waits."""

from pathlib import Path

from gpcore_lab.diagnosis.findings import Diagnosis
from gpcore_lab.pictures import picture, printable


def draw(diagnosis: Diagnosis, path: Path) -> None:
    courses, prefixes = diagnosis.courses, diagnosis.courses[0].prefixes
    places = range(len(prefixes))
    labels = [p.instruction if p.line is None else f"{p.line}. {p.instruction}" for p in prefixes]
    with picture(path, (1.5 + 3.5 * len(courses), 6)) as figure:
        costs, waits = figure.subplots(2, len(courses), sharex=True, squeeze=False)
        for course, above, below in zip(courses, costs, waits, strict=True):
            start, length = course.plateau.start, course.plateau.prefixes
            above.plot(places, [one.costs[0] for one in course.prefixes], marker="o")
            above.set(title=printable(course.heuristics), ylabel=printable(course.cost_names[0]))
            below.bar(places, [one.expanded for one in course.prefixes], log=True)
            below.set_ylabel("Expanded")
            below.set_xticks(places, list(map(printable, labels)), rotation=40, ha="right")
            below.sharey(waits[0])
            for axes in (above, below):
                axes.axvspan(start - 0.5, start + length - 0.5, color="red", alpha=0.1)
