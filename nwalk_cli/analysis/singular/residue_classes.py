"""An expansion as one real formula for each class of n.

Growths that are a positive number times a root of unity repeat with n, so on one class their terms add up to a real
constant. Any other growth comes with its conjugate, and the two make a cosine. The classes that the period does not
divide are 0, term for term.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from math import lcm, prod

from nwalk_cli.analysis.numbers.algebraic import Algebraic
from nwalk_cli.analysis.numbers.values import Approximate, Value, modulus, same, turn_of
from nwalk_cli.analysis.singular.expansion import Term

_LARGEST_SUM = 144  # the degree up to which a sum of exact constants is made exactly
_MOST_CLASSES = 120


@dataclass(frozen=True, slots=True, eq=False)
class Wave:
    """constant·growthⁿ·n^power, over √π if the power is not an integer. If `oscillates`, twice its real part."""

    constant: Value
    growth: Value
    power: Fraction
    oscillates: bool


def residue_classes(terms: Sequence[Term], period: int, bits: int) -> list[list[Wave]]:
    """The formula for each residue of n, modulo the length of the list."""
    turns = [turn_of(term.growth) for term in terms]
    count = period
    for denominator in sorted({turn.denominator for turn in turns if turn is not None}):
        if denominator <= 2 * period or lcm(count, denominator) <= _MOST_CLASSES * period:
            count = lcm(count, denominator)
    groups, sizes = [], list[Value]()
    for term, turn in zip(terms, turns, strict=True):
        if turn is None or count % turn.denominator:
            groups.append(((None, term.power), term, turn))
        elif turn * period < 1:  # the rotations of this growth repeat it on the classes that are left
            size = modulus(term.growth)
            sizes += [size] * (not sizes or not same(size, sizes[-1]))
            groups.append(((len(sizes), term.power), term, turn))  # type: ignore[arg-type]
    classes: list[list[Wave]] = [[] for _ in range(count)]
    for (place, power), members in groupby(groups, key=lambda group: group[0]):
        own = [(term, turn) for _, term, turn in members]
        for residue in range(0, count, period):
            if place is None:
                upper = (term for term, _ in own if term.growth.ball(64).imag > 0 and _is_first_rotation(term, period))
                classes[residue] += [Wave(term.constant * period, term.growth, power, True) for term in upper]
            elif not (constant := _real_sum(own, residue, bits) * period).is_zero():
                classes[residue].append(Wave(constant, sizes[place - 1], power, False))
    return classes


def _is_first_rotation(term: Term, period: int) -> bool:
    """Of the rotations of a growth and of its conjugate, one has the least positive argument."""
    angle = term.growth.ball(64).arg()
    return bool(angle * period < angle.pi())


def _real_sum(own: Sequence[tuple[Term, Fraction | None]], residue: int, bits: int) -> Value:
    phases = [(turn or Fraction(0)) * residue % 1 for _, turn in own]
    degrees = [term.constant.degree if isinstance(term.constant, Algebraic) else 1 for term, _ in own]
    exactly = len(own) == 1 or prod(degrees) <= _LARGEST_SUM
    total: Value = Algebraic.rational(0)
    for (term, _), phase in zip(own, phases, strict=True):
        constant = term.constant if exactly else Approximate(term.constant.ball(bits), bits)
        total = constant * Algebraic.rational(1).root(phase.denominator, phase.numerator) + total
    return total
