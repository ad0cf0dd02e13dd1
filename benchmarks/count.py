"""`nwalk count` beside the plain count."""

from math import log

from benchmarks.harness import Row, nwalk, plain, skipped

AGAINST_PLAIN = [  # steps, type, n, the plain count's n, the largest allowed ratio of times
    ("motzkin", "excursion", 300, 300, 1 / 100),
    ("<-2>,<1>,<-1,2>", "excursion", 1000, 150, 1),
    ("subsets(-2..2)", "excursion", 100, 30, 1 / 5),
    ("<-7,0,5,11>,<-13,1>,<2>", "excursion", 100, 30, 2),
    ("motzkin", "bridge", 1000, 100, 1),
]


def rows(full):
    peak = 0
    for steps, walk_type, length, plain_length, most in AGAINST_PLAIN:
        work, target = f"`{steps}` {walk_type}s, n = {length:,}", f"{most:g} × plain for n = {plain_length}"
        ours = nwalk("count", "-s", steps, "-t", walk_type, "-n", length, repeats=5)
        peak = max(peak, ours.megabytes)
        if plain_length >= 300 and not full:
            yield skipped(work, target)
            continue
        ratio = ours.seconds / plain(steps, walk_type, plain_length).seconds
        yield Row(work, target, f"{ratio:.2g} × ({ours.seconds:.2f} s)", ratio <= most)
    yield Row("the most memory of these", "300 MB", f"{peak:.0f} MB", peak <= 300)
    for method in ("auto", "split"):
        short, long = (nwalk("count", "-s", "dyck", "-n", n, "--method", method) for n in (500, 5000))
        time, memory = log(long.seconds / short.seconds, 10), log(long.megabytes / short.megabytes, 10)
        work = f"`dyck` excursions, n = 500 to 5,000, `--method {method}`"
        yield Row(work, "time n³, memory n²", f"time n^{time:.1f}, memory n^{memory:.1f}", time <= 3 and memory <= 2)
