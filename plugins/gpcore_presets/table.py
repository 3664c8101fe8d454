"""The members of `--preset auto`. Only a problem's form decides which of them run.

A share says how much of the work a member gets, beside the others. `auto.py` runs each row of
the tables that start with FOR with several numbers of lines and pointers.
"""

from attrs import evolve, frozen

from gpcore_trust import SIMPLEST_FIRST


@frozen
class Row:
    """A BFGP search. Its fields from `language` on are options of `gpcore solve`.

    A `layer` is a cost that sorts programs into groups, which then take turns. A row in `reserve`
    wins no benchmark but sketches, so it runs only where the user has fixed some of the form.
    One that `sprints` wins at once or never, so most of its work comes early.
    """

    name: str
    purpose: str
    share: float
    language: str
    heuristics: str
    active: int | None = None
    pointers: int | None = None
    shuffles: int | None = None
    batch: int | None = None
    layer: str | None = None
    share_if_failing: float | None = None  # In place of `share`, under the rule `fail`.
    reserve: bool = False
    sprints: bool = False


@frozen
class Learner:
    """A member that learns from example plans. Its last fields are those of a `Member`."""

    name: str
    purpose: str
    share: float
    solver: str
    sprint: int = 0
    is_awaited: bool = False


# The lengths that are tried, each with a factor for the shares.
LENGTHS = {5: 1, 7: 1, 8: 0.8, 9: 0.5, 11: 0.25, 14: 0.1}
USUAL_LENGTH_FACTOR = 8  # For the length that a problem suggests.
RELATIONAL_LENGTH = 24
SPRINT = 12_000_000  # Machine steps, which take about a tenth of a second.
SECOND_LOOK, SECOND_LOOK_FOR_CONTROLLERS = 10_000_000, 40_000_000
EXAMPLES_WANTED, MOST_SHUFFLES = 40, 8  # For the learners.

# Practice has its full share for so few instances, or if even the smallest is `LARGE`. Otherwise
# it is brief, and runs only once a program has a doubt.
FEW_INSTANCES = 3
PRACTICE = Learner("practice", "All of auto, on small tasks that are made from the given ones.",
                   30, "practice:most-work=1500000000", is_awaited=True)  # fmt: skip
BRIEF_PRACTICE = evolve(PRACTICE, share=0.01, solver="practice:most-work=150000000")
PRACTICE_FOR_LARGE, PRACTICE_FOR_SMALL, PRACTICE_FOR_REPAIRS = 120, 0.5, 0.1  # Its shares.
SEARCHES_FOR_LARGE = 0.05  # A factor for their shares. Practice has searches of its own.

_JUMPS = "goto:prune=true:strict=true"
_BLOCKS = "structured:prune=true:strict=true"

# fmt: off
SUBGOALS = Learner("subgoals", "Ways to make each atom true, read off plans for single goals.",
                   15, "subgoals", sprint=3 * SPRINT, is_awaited=True)
# Greedy learning is done in a moment, whether it succeeds or not, so it can go first.
LEARNERS = [
    Learner("cases", "Cases and routes, read off plans for single goals.",
            2000, "cases:search=false"),
    Learner("ordered-cases", "Cases and routes, with a search for an order of the work.",
            32, "cases"),
    SUBGOALS,
]

# Under the rule `fail`, one inapplicable pass ruins a loop over a whole type, so there the
# members with jumps get nearly all the work.
FOR_NUMBERS = [
    Row("plain-loops", "Loops and comparisons, with no instruction more than twice.",
        3, f"{_BLOCKS}:repeats=2:tests=false", "h5,loops", active=4, share_if_failing=0.25),
    Row("all-loops", "Every program of loops and conditions, so that none is missed.",
        1.5, "structured:prune=true", "h5,loops", active=4, share_if_failing=0.1),
    Row("jumps-twice", "Jumps, with no instruction more than twice.",
        3, f"{_JUMPS}:repeats=2", "h5,f1", active=4, share_if_failing=2.5),
    Row("jumps-once", "Jumps, with each instruction at most once, which makes a small space.",
        1.5, f"{_JUMPS}:repeats=1", "h5,f1", active=4, share_if_failing=3),
    Row("all-jumps", "Every program of jumps and tests, so that none is missed.",
        0.5, "goto:prune=true:tests=true", "h5,f1", active=4, share_if_failing=0.05, reserve=True),
    Row("paper", "The paper's search, guided by all instances.",
        0.5, "goto", "h5,f1", share_if_failing=0.2, reserve=True),
]

# For problems by example, beside the rows above. The first finds the simplest program, which is
# the likeliest to be right, so it has a head start.
FOR_EXAMPLES = [
    Row("simple-statements", "Statements, from the simplest programs up.",
        150, "statements", SIMPLEST_FIRST, active=12, sprints=True),
    Row("guided-statements", "Statements, going on from programs that are partly right.",
        100, "statements", "complexity+setbacks+misfit:credit=45", active=12),
]
BESIDE_ATOMS = 0.1  # A factor for their shares where the goal is a table of atoms.

FOR_PREDICATES = [
    Row("rolled-out-loops", "Loops alone, judged by what they do once they are closed.",
        0.4, f"{_BLOCKS}:repeats=1:ifs=false:merge=true", "rollout,loops", active=2,
        layer="length"),
    Row("landmark-loops", "Loops alone, for goals that take several actions in a row.",
        0.2, f"{_BLOCKS}:repeats=1:ifs=false", "landmarks+0.5*length", active=1, reserve=True),
    Row("all-loops", "Every program of loops and conditions, so that none is missed.",
        0.05, "structured:prune=true", "relaxed-plan,length", active=3, reserve=True),
    Row("jumps-once", "Jumps, with each instruction at most once, which makes a small space.",
        0.3, f"{_JUMPS}:repeats=1", "relaxed-plan", active=3, reserve=True),
    Row("jumps-twice", "Jumps, with no instruction more than twice.",
        0.1, f"{_JUMPS}:repeats=2", "relaxed-plan", active=2, layer="length", reserve=True),
    Row("all-jumps", "Every program of jumps and tests, so that none is missed.",
        0.05, "goto:prune=true:tests=true", "relaxed-plan,length", active=3, reserve=True),
]

# For actions without parameters, or with constants. The shortest programs are the likeliest to be
# right, and their searches end soonest. Other domains with derived predicates get a part of it.
CONTROLLER = Row("controller", "Actions, and jumps on what the domain lets a program observe.",
                 10, "controller", "h5", active=2, batch=128, layer="f1")
CONTROLLER_LENGTHS = {5: 4, 6: 3, 7: 3, 8: 1.2, 9: 0.4, 10: 0.2, 12: 0.1, 15: 0.05}
BESIDE_PARAMETERS = 0.03

# For a language from another package, of which nothing is known.
FOR_OTHER_LANGUAGES = [
    Row("your-language", "The given language, with the paper's heuristics.",
        1, "", "h5,f1", active=4),
]

FOR_SKETCHES_WITH_CASES = [
    Row("filling", "Fills the lines of a sketch that has cases or routes.",
        1, "filling", "h5,length", active=3),
]

# For goals that are atoms. They go from few pointers and strict rules to many and loose ones.
RELATIONAL = [
    Row("open-arguments", "Repeats actions on whatever objects fit, with no pointers.",
        1.25, "relational:repeats=1", "goal-progress:loops=whole",
        active=6, pointers=0, shuffles=1, layer="stage", sprints=True),
    Row("ordered-objects", "Sweeps over objects in either direction, where their order matters.",
        0.4, "relational:repeats=1:depth=1:outside=true:reverse=true", "goal-progress:loops=any",
        active=6, pointers=1, layer="stage", sprints=True),
    Row("flat", "Loops in a row, where it may matter which work is done first.",
        7, "relational:depth=1", "goal-progress:loops=whole",
        active=6, pointers=2, shuffles=1, layer="stage:kinds=true"),
    Row("nested", "A loop in a loop, as for each tool and each job that it can do.",
        6.5, "relational:depth=2", "goal-progress:loops=whole",
        active=6, pointers=1, shuffles=1, layer="stage"),
    Row("deep", "Three nested loops, which may help without finishing a kind of work.",
        4, "relational:repeats=1:depth=3", "goal-progress:loops=steady:total=3",
        active=6, pointers=2, shuffles=1, layer="stage"),
    Row("any-loops", "Loops of any use, and actions outside them.",
        1.5, "relational:outside=true", "goal-progress:loops=any",
        active=6, pointers=2, shuffles=1, layer="stage", reserve=True),
    Row("guards", "The widest of these searches: three pointers of a type, and guards.",
        0.7, "relational:depth=3:guards=true", "goal-progress:loops=any",
        active=6, pointers=3, shuffles=1, layer="stage", reserve=True),
]
# fmt: on
