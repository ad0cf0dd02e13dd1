"""The singular expansions of a model's excursions, seen from one class of lengths.

With z = √(1 − t/ρ), a term c·z^i at the singularity ρ = turn/growth adds c·turn^(−n)·growth^n·n^(−i/2 − 1)/Γ(−i/2)
to the term of length n. So along a class of lengths, the singularities act as one whose coefficients are the sums of
c·turn^(−n).
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from nwalk_cli.analysis.laws.limit import NoLimit
from nwalk_cli.analysis.laws.regime import Regime
from nwalk_cli.analysis.numbers.algebraic import Algebraic
from nwalk_cli.analysis.numbers.values import MorePrecision, Value
from nwalk_cli.analysis.singular.routes import DEFAULT_MAX_DEGREE, open_series
from nwalk_cli.analysis.singular.series import Series
from nwalk_cli.model.errors import LimitReached
from nwalk_cli.model.progress import Progress
from nwalk_cli.model.steps import WalkType

Result = TypeVar("Result")
_ATTEMPTS = 5
_ZERO = Algebraic.rational(0)


@dataclass(frozen=True, slots=True)
class Effort:
    digits: int  # of the results
    max_states: int
    progress: Progress
    spare_digits: int = 0

    def series(self, regime: Regime, walk_type: WalkType) -> Series:
        regime.check_span()
        digits = self.digits + self.spare_digits
        return open_series(regime.model, walk_type, DEFAULT_MAX_DEGREE, self.max_states, digits, self.progress)

    def spend(self, work: Callable[["Effort"], Result]) -> Result:
        """Do the work, again with more digits if need be. A limit on size costs only the limit law."""
        for attempt in range(_ATTEMPTS):
            try:
                return work(Effort(self.digits, self.max_states, self.progress, 10 * 4**attempt))
            except MorePrecision:
                continue
            except LimitReached as reached:
                raise NoLimit(f"it is out of reach: {str(reached).rstrip('.')}") from None
        raise NoLimit("its parameters did not settle at the highest precision tried")


class Expansions:
    """Of the excursions, at each of `regime.singularities()`, up to the power `last` of z."""

    def __init__(self, regime: Regime, length: int, last: int, effort: Effort) -> None:
        series = effort.series(regime, WalkType.EXCURSION)
        self.points = regime.singularities()
        self._local = [series.local(point, last + 1) for point in self.points]
        self._turns = [regime.turn(-turns * length) * regime.spacing for turns in range(len(self.points))]

    def parts(self, index: int) -> list[Value]:
        """What each singularity adds to the coefficient of z^index."""
        return [turn * local.get(index, _ZERO) for turn, local in zip(self._turns, self._local, strict=True)]

    def coefficient(self, index: int) -> Value:
        first, *others = self.parts(index)
        return sum(others, first)


def leading_constant(regime: Regime, length: int, effort: Effort) -> Value:
    """The constant of growth^n·n^power along this length's class, times √π if the power is not 0."""
    index = int(-2 * regime.power - 2)
    return Expansions(regime, length, index, effort).coefficient(index) * (Fraction(-1, 2) if index == 1 else 1)
