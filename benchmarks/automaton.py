"""`nwalk automaton` beside a short count and the plain count."""

import random
from itertools import combinations

from benchmarks.harness import Row, nwalk, plain
from nwalk_cli.model.steps import spell_steps

SMALL = ("dyck", "motzkin", "<-1>,<-1,1>,<-2,1>")
LARGE = ("<-3>,<2>,<-2,3>,<-1,2>", "subsets(-2..2)")


def random_sets(how_many=200, seed=1):
    """Two to four steps in −3..3, each of one to three entries: fuller steps give smaller automata."""
    rng = random.Random(seed)
    pool = [step for size in (1, 2, 3) for step in combinations(range(-3, 4), size)]
    return [spell_steps(rng.sample(pool, rng.randint(2, 4))) for _ in range(how_many)]


def rows(full):
    short = nwalk("count", "-s", "dyck", "-n", 10, repeats=7).seconds
    baseline = plain("subsets(-2..2)", "excursion", 30).seconds
    runs = []
    targets = [(steps, short, 2, "`count -s dyck -n 10`") for steps in SMALL]
    targets += [(steps, baseline, 1 / 5, "plain `subsets(-2..2)` for n = 30") for steps in LARGE]
    for steps, against, most, name in targets:
        runs.append(nwalk("automaton", "-s", steps, repeats=5))
        ratio = runs[-1].seconds / against
        yield Row(f"`{steps}`", f"{most:g} × {name}", f"{ratio:.2g} × ({runs[-1].seconds:.2f} s)", ratio <= most)

    drawn = [nwalk("automaton", "-s", steps, repeats=1, may_fail=True) for steps in random_sets()]
    answered, slowest = sum(not run.status for run in drawn), max(run.seconds for run in drawn)
    yield Row(
        f"{len(drawn)} random sets of up to four steps in −3..3",
        "all answered, the slowest in 20 × `count -s dyck -n 10`",
        f"{answered} answered, the slowest in {slowest / short:.2g} × ({slowest:.2f} s)",
        answered == len(drawn) and slowest <= 20 * short,
    )
    peak = max(run.megabytes for run in runs + drawn)
    yield Row("the most memory of these", "500 MB", f"{peak:.0f} MB", peak <= 500)
