"""Guesses at poles, from the coefficients of a power series.

The denominator of a Padé approximant is a linear recurrence that fits the last coefficients, and the roots of that
recurrence are the inverses of the approximant's poles. Those that stand for true poles hardly move with the order of
the approximant. Those that imitate a cut do. Nothing here is rigorous, and only midpoints are used.
"""

from collections.abc import Sequence
from itertools import pairwise

from flint import acb, acb_mat, acb_poly, arb, ctx

_DRIFT = 0.05
_ROUNDS = 80


def steady_ratios(coefficients: Sequence[acb]) -> list[tuple[acb, arb]]:
    """The roots on which two recurrences roughly agree, each with the gap between the two."""
    order = len(coefficients) // 2
    fine, coarse = _ratios(coefficients, order), _ratios(coefficients[:-2], order - 1 - order // 8)
    gaps = ((root, min((abs(root - other).mid() for other in coarse), default=abs(root))) for root in fine)
    return [(root, gap) for root, gap in gaps if gap < abs(root) * _DRIFT]


def _ratios(coefficients: Sequence[acb], order: int) -> list[acb]:
    if order < 1:
        return []
    last = [c.mid() for c in coefficients[len(coefficients) - 2 * order :]]
    try:
        hankel = acb_mat([last[i : i + order] for i in range(order)])
        solution = hankel.solve(acb_mat([[-c] for c in last[order:]]), algorithm="approx")
    except ZeroDivisionError:
        return _ratios(coefficients, order - 1)
    with ctx.workprec(min(ctx.prec, 320 + 4 * order)):
        return _rough_roots([(+c).mid() for c in (*solution.entries(), acb(1))])


def _rough_roots(coefficients: list[acb]) -> list[acb]:
    """Aberth's iteration. FLINT isolates roots, which is slow when they cluster or differ greatly in size."""
    roots = _starting_points(coefficients)
    polynomial, moving = acb_poly(coefficients), list(range(len(roots)))
    slope, settled = polynomial.derivative(), arb(2) ** -90
    for _ in range(_ROUNDS):
        for i in list(moving):
            root, value = roots[i], polynomial(roots[i]).mid()
            with ctx.workprec(128):
                repulsion = sum((1 / (root - other) for j, other in enumerate(roots) if j != i), acb(0))
            step = (value / (slope(root).mid() - value * repulsion.mid()).mid()).mid()
            if step.is_finite():
                roots[i] = (root - step).mid()
            if not abs(step) > abs(root) * settled:
                moving.remove(i)
    return [root for root in roots if not root.is_zero()]


def _starting_points(coefficients: list[acb]) -> list[acb]:
    """On the circles that the Newton polygon gives."""
    hull: list[tuple[int, float]] = []
    for point in ((i, float(abs(c).log())) for i, c in enumerate(coefficients) if not c.is_zero()):
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) <= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    return [
        acb(-_slope(left, right), left[0] + 0.4 + 6.283 * k / (right[0] - left[0])).exp().mid()
        for left, right in pairwise(hull)
        for k in range(right[0] - left[0])
    ]


def _slope(left: tuple[int, float], right: tuple[int, float]) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])
