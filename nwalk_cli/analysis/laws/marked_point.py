"""The kernel solver's ring of values at one point (t, y), for weights that are polynomials in y.

The point lies just inside the circle of convergence, so the small roots of a kernel are those of least modulus, but
the largest of them may all but meet the least large one. Only midpoints are kept: the caller checks the precision.
"""

from collections.abc import Sequence

from flint import acb, acb_poly, arb, ctx, fmpz_poly

from nwalk_cli.analysis.numbers.ball_roots import simple_roots
from nwalk_cli.analysis.numbers.values import MorePrecision
from nwalk_cli.series.kernel_ring import Kernel

_ROUGH_BITS = 128
_RETREAT = 2.0**-40  # so far inside, two roots that meet on the circle are about 2^−20 apart
_CLOSE = 2.0**-12


class MarkedPoint:
    def __init__(self, t: acb, y: acb) -> None:
        self._t, self._y = t.mid(), y.mid()

    def constant(self, value: int) -> acb:
        return acb(value)

    def times_t(self, weight: fmpz_poly) -> acb:
        return self._t * acb_poly(weight)(self._y)

    def inverse(self, x: acb) -> acb:
        if x.mid().is_zero():
            raise MorePrecision("a pivot may be 0")
        return 1 / x.mid()

    def size(self, x: acb) -> int:
        return int(not x.is_zero())

    def small_factor(self, kernel: Kernel[fmpz_poly]) -> Sequence[acb]:
        jumps, power = acb_poly([self.times_t(w) for w in kernel.weights]), acb_poly([0] * kernel.down + [1])
        with ctx.workprec(_ROUGH_BITS):
            inner, outer = _roots(power - jumps * (1 - _RETREAT))[kernel.down - 1 : kernel.down + 1]
        polynomial = power - jumps
        pair = _close_pair(polynomial, (inner + outer) / 2) if abs(inner - outer) < abs(inner) * _CLOSE else []
        roots = sorted([*pair, *_roots(polynomial // acb_poly.from_roots(pair))], key=_modulus)
        return list(acb_poly.from_roots(roots[: kernel.down]).coeffs()[:-1])


def _roots(polynomial: acb_poly) -> list[acb]:
    midpoints = acb_poly([coefficient.mid() for coefficient in polynomial.coeffs()])
    return sorted((root.mid() for root in simple_roots(midpoints)), key=_modulus)


def _modulus(root: acb) -> arb:
    return abs(root).mid()


def _close_pair(polynomial: acb_poly, near: acb) -> list[acb]:
    """From the parabola at the critical point between them. FLINT's search gains only a bit a round on such a pair."""
    slope = polynomial.derivative()
    centre = _newton(slope, near)
    gap = (-2 * polynomial(centre) / slope.derivative()(centre)).mid().sqrt()
    return [_newton(polynomial, centre + gap), _newton(polynomial, centre - gap)]


def _newton(polynomial: acb_poly, guess: acb) -> acb:
    slope = polynomial.derivative()
    for _ in range(ctx.prec.bit_length() + 2):
        guess = (guess - polynomial(guess.mid()).mid() / slope(guess.mid()).mid()).mid()
    return guess
