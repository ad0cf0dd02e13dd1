"""Guesses at poles, from the coefficients of a power series.

The denominator of a Padé approximant is a linear recurrence that fits the last coefficients, and the roots of that
recurrence are the inverses of the approximant's poles. Those that stand for true poles hardly move with the order of
the approximant. Those that imitate a cut do. Nothing here is rigorous, and only midpoints are used.
"""

from collections.abc import Sequence

from flint import acb, acb_mat, acb_poly, arb, ctx


def steady_ratios(coefficients: Sequence[acb], drift: float) -> list[tuple[acb, arb]]:
    """The roots on which two recurrences agree within this relative drift, each with the gap between the two."""
    order = len(coefficients) // 2
    fine, coarse = _ratios(coefficients, order), _ratios(coefficients[:-2], order - 1 - order // 8)
    gaps = ((root, min((abs(root - other).mid() for other in coarse), default=abs(root))) for root in fine)
    return [(root, gap) for root, gap in gaps if gap < abs(root) * drift]


def _ratios(coefficients: Sequence[acb], order: int) -> list[acb]:
    last = [c.mid() for c in coefficients[len(coefficients) - 2 * order :]]
    if order < 1:
        return []
    try:
        hankel = acb_mat([last[i : i + order] for i in range(order)])
        solution = hankel.solve(acb_mat([[-c] for c in last[order:]]), algorithm="approx")
    except ZeroDivisionError:
        return _ratios(coefficients, order - 1)
    recurrence = [c.mid() for c in solution.entries()]
    try:
        roots = acb_poly([*recurrence, 1]).roots(tol=arb(2) ** -80, maxprec=2 * ctx.prec)
    except ValueError:  # a multiple root
        shift = [[int(j == i + 1) for j in range(order)] for i in range(order - 1)]
        roots = acb_mat([*shift, [-c for c in recurrence]]).eig(algorithm="approx")
    return [root.mid() for root in roots if root.is_finite() and not root.contains(0)]
