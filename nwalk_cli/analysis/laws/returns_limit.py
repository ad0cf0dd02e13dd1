"""The limit law of the returns to {0}, for any steps, from singular expansions (docs/method/limit-laws.md).

Exactly k returns have the series (1 − 1/Z)^k·E/Z. When E dominates Z at its singularity ρ, the law is geometric with
the ratio 1 − 1/Z(ρ). When both have a square root there, Z's adds a negative binomial part. When E has several
dominant singularities at which Z differs, each gives a geometric term of its own.
"""

from collections.abc import Sequence

from nwalk_cli.analysis.lattice import return_period
from nwalk_cli.analysis.laws import limit
from nwalk_cli.analysis.laws.expansions import Effort, Expansions
from nwalk_cli.analysis.laws.limit import Limit, LimitLaw
from nwalk_cli.analysis.laws.regime import Regime
from nwalk_cli.analysis.numbers.values import Value
from nwalk_cli.model.steps import WalkType


def returns_limit(regime: Regime, length: int, effort: Effort) -> Limit:
    if set(regime.top) == {0}:
        return limit.constant_limit(1, length, "the steps of excursions have the maximum 0")
    if min(regime.top) > 0:
        return limit.constant_limit(0, length, "every step raises the maximum")
    exact = effort.series(regime, WalkType.EXACT_EXCURSION)
    is_mixed = regime.top_drift < 0 and not regime.is_classical
    local = exact.local(1 / regime.growth, 2 if is_mixed else 1)
    ratio = 1 - 1 / local[0]
    if is_mixed:
        found = Expansions(regime, length, 1, effort)
        share = found.coefficient(0) / found.coefficient(1) * (local[1] / local[0])
        return limit.returns_limit(ratio, share, effort.digits, regime.name_along(length))
    if return_period(regime.top) % regime.period == 0:
        return limit.returns_limit(ratio, int(regime.is_classical), effort.digits, regime.name)
    found = Expansions(regime, length, 1, effort)
    whole = found.coefficient(1)
    terms = [
        (part / whole, 1 - 1 / exact.local(point, 1)[0])
        for part, point in zip(found.parts(1), found.points, strict=True)
        if not part.is_zero()
    ]
    return _combination(terms, regime.name_along(length), effort)


def _combination(terms: Sequence[tuple[Value, Value]], reason: str, effort: Effort) -> Limit:
    """From pairs of a weight and a ratio. Those after the first may be negative, or complex in conjugate pairs."""
    if len(terms) == 1:
        return limit.returns_limit(terms[0][1], 0, effort.digits, reason)
    listed: dict[str, Value] = {}
    for number, (weight, ratio) in enumerate(terms, 1):
        listed |= {f"weight_{number}": weight, f"ratio_{number}": ratio}
    statement = "P(returns = k) tends to Σ weight_j·(1 − ratio_j)·ratio_j^k"
    parameters, status = limit.parameters(listed, effort.digits), limit.status_of(*listed.values())
    rounded = [(limit.as_complex(weight), limit.as_complex(ratio)) for weight, ratio in terms]

    def below(x: float) -> float:
        return 1 - sum(weight * ratio ** int(x // 1 + 1) for weight, ratio in rounded).real if x >= 0 else 0.0

    return Limit(LimitLaw("geometric_combination", statement, parameters, status, reason), below, 1)
