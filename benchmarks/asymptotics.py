"""`nwalk asymptotics`, in units of the plain count of Motzkin excursions for n = 130."""

from statistics import median

from benchmarks.families import FOUR_STEPS, MOTZKIN_SUBSETS, THREE_STEPS
from benchmarks.harness import Row, nwalk, unit

TYPES = ("bridge", "meander", "excursion")
SKEW, LARGE = "<-2>,<1>,<-1,2>", "<-3>,<2>,<-2,3>,<-1,2>"


def rows(full):
    peaks = []

    def ask(steps, *options, repeats=1):
        """The time in units, and the status, which is None when there is no answer."""
        done = nwalk("asymptotics", "-s", steps, "--json", *options, repeats=repeats, keep_output=True, may_fail=True)
        peaks.append(done.megabytes)
        return done.seconds / unit(), None if done.status else done.json()["status"]

    table = [
        ask(steps, "-t", walk_type, "--order", 5, "--digits", 50, repeats=3)
        for steps in ("dyck", "motzkin")
        for walk_type in (*TYPES, "exact-excursion")
    ]
    slowest = max(units for units, _ in table)
    yield Row(
        "each Dyck and Motzkin row of the paper's table, order 5, 50 digits, exact constants",
        "1 unit",
        f"slowest {slowest:.2f} units",
        slowest <= 1 and all(status == "proved" for _, status in table),
    )

    subsets = [ask(steps, "-t", walk_type) for steps in MOTZKIN_SUBSETS for walk_type in TYPES]
    proved = sum(status == "proved" for _, status in subsets)
    yield Row(
        "the 127 Motzkin subsets: bridges, meanders and excursions",
        "all proved",
        f"{proved} of {len(subsets)} proved; slowest {max(units for units, _ in subsets):.2f} units",
        proved == len(subsets),
    )

    family = [ask(steps, "-t", kind) for steps in THREE_STEPS + FOUR_STEPS for kind in ("excursion", "bridge")]
    times, statuses = zip(*family, strict=True)
    yield Row(
        "80 random sets of three and four steps: excursions and bridges",
        "all answered; median 1 unit, slowest 10",
        f"{statuses.count('proved')} proved and {statuses.count('numerical')} numerical of {len(family)}; "
        f"median {median(times):.2f} units, slowest {max(times):.2f}",
        all(statuses) and median(times) <= 1 and max(times) <= 10,
    )

    for steps, name, options, target in (
        (SKEW, "order 30", ("--order", 30), 2),
        (SKEW, "1,000 digits", ("--digits", 1000), 4),
        (LARGE, "--leading", ("--leading",), 1),
        (LARGE, "the default order", (), 10),
    ):
        units, status = ask(steps, *options, repeats=3)
        yield Row(
            f"`{steps}`, {name}",
            f"{target} unit{'s' * (target > 1)}",
            f"{units:.2f} units",
            bool(status) and units <= target,
        )

    yield Row("memory of each of these", "under 500 MB", f"at most {max(peaks):.0f} MB", max(peaks) < 500)
