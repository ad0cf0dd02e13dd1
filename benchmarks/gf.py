"""`nwalk gf` beside the plain count, and beside guessing with PARI/GP's seralgdep, which proves nothing.

GP does not know the degrees, but it is given the terms for nothing, and just enough of them. It tries each degree in F
in turn, with the highest degree in t that the terms allow.
"""

import shutil
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.families import FOUR_STEPS, MOTZKIN_SUBSETS, THREE_STEPS
from benchmarks.harness import Row, nwalk, run, skipped, unit

SPARE_TERMS = 20
GUESS = """
default(parisizemax, 2*10^9);
terms = {terms};
s = Ser(terms, t, #terms);
for (d = 1, #terms, if (seralgdep(s, d, (#terms - {spare}) \\ (d + 1) - 1), print(d); quit));
"""


def rows(full):
    runs = []

    def gf(steps, *options, repeats=1, keep_output=False):
        done = nwalk(
            "gf",
            "-s",
            steps,
            "--json",
            "--require",
            "proved",
            *options,
            repeats=repeats,
            may_fail=True,
            keep_output=keep_output,
        )
        if done.status > 1:
            raise RuntimeError(f"nwalk gf on {steps} ended with status {done.status}")
        runs.append(done.megabytes)
        return done

    for name, steps in (("Motzkin excursions", "motzkin"), ("the open model", "<-1>,<-1,1>,<-2,1>")):
        done = gf(steps, repeats=5)
        ratio = done.seconds / unit()
        yield Row(
            name, "0.5 × plain for n = 130", f"{ratio:.2g} × ({done.seconds:.2f} s)", ratio <= 0.5 and not done.status
        )
    for steps in ("<-2,0,1>,<-2,1>,<1>", "<-2>,<1>,<-1,2>"):
        yield _against_gp(steps, gf(steps, repeats=5, keep_output=True))

    work = "the 127 subsets of the Motzkin steps: bridges, meanders and excursions"
    if full:
        done = [gf(steps, "-t", kind) for steps in MOTZKIN_SUBSETS for kind in ("bridge", "meander", "excursion")]
        proved = sum(not one.status for one in done)
        measured = f"{proved} of {len(done)} proved, the slowest in {max(one.seconds for one in done):.2f} s"
        yield Row(work, "all proved", measured, proved == len(done))
    else:
        yield skipped(work, "all proved")

    done = [gf(steps) for steps in THREE_STEPS]
    yield _family("the 40 sets of three steps", done, 40, 1)
    if full:
        done = [gf(steps, "--max-degree", 200) for steps in FOUR_STEPS]
        yield _family("the 40 sets of four steps, `--max-degree 200`", done, 35, 20)
    else:
        yield skipped("the 40 sets of four steps, `--max-degree 200`", "35 proved, each in 20 × plain for n = 130")
    yield Row("the most memory of these", "1,000 MB", f"{max(runs):.0f} MB", max(runs) <= 1000)


def _family(work, done, least, most):
    ratios = [one.seconds / unit() for one in done if not one.status]
    slowest = f"slowest {max(ratios):.2g} × ({max(ratios) * unit():.1f} s)"
    measured = f"{len(ratios)} proved; median {median(ratios):.2g} ×, {slowest}"
    met = sum(ratio <= most for ratio in ratios) >= least
    return Row(work, f"{least} proved, each in {most} × plain for n = 130", measured, met)


def _against_gp(steps, ours):
    answer = ours.json()
    work, target = f"`{steps}` (degree {answer['degree']})", "5 × faster than GP's guess"
    if not shutil.which("gp"):
        return skipped(work, target, "needs gp")
    needed = len(answer["coefficients"]) * max(map(len, answer["coefficients"])) + SPARE_TERMS
    terms = nwalk("count", "-s", steps, "-n", needed - 1, "-f", "gp", repeats=1, keep_output=True).output.decode()
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "guess.gp")
        script.write_text(GUESS.format(terms=terms.strip(), spare=SPARE_TERMS))
        theirs = run(["gp", "-q", "-f", script], keep_output=True)
    if theirs.output.split() != [str(answer["degree"]).encode()]:
        raise RuntimeError(f"GP found {theirs.output!r} on {steps}")
    ratio = theirs.seconds / ours.seconds
    return Row(work, target, f"{ratio:.1f} × faster ({ours.seconds:.2f} s against {theirs.seconds:.1f} s)", ratio >= 5)
