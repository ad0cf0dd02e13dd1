"""The classical excursions contained in N-excursions.

A walk that contains a classical excursion is an excursion. So the pairs of an excursion and a classical excursion in
it are the classical excursions in which a jump weighs as much as all the steps that hold it.
"""

from nwalk_cli.analysis import classical
from nwalk_cli.analysis.laws import limit
from nwalk_cli.analysis.laws.expansions import Effort, leading_constant
from nwalk_cli.analysis.laws.limit import LimitLaw
from nwalk_cli.analysis.laws.regime import Regime
from nwalk_cli.model.model import ReducedModel


def path_model(model: ReducedModel) -> ReducedModel:
    """The model whose excursions are those pairs."""
    held = [(jump, weight) for step, weight in zip(model.steps, model.integer_weights, strict=True) for jump in step]
    jumps = classical.merged(*zip(*held, strict=True))
    return ReducedModel(
        tuple((jump,) for jump in jumps), tuple(jumps.values()), model.scale, model.unit, tuple(range(len(jumps)))
    )


def paths_limit(regime: Regime, length: int, effort: Effort) -> LimitLaw:
    pairs = Regime(path_model(regime.model))
    constant = leading_constant(pairs, length, effort) / leading_constant(regime, length, effort)
    power = pairs.power - regime.power
    listed = (
        limit.parameter("constant", constant, effort.digits, root_pi=power.denominator == 2),
        *limit.parameters({"growth": pairs.growth / regime.growth, "power": power}, effort.digits),
    )
    statement = "the mean is asymptotic to constant·growth^n·n^power"
    return LimitLaw("growth", statement, listed, limit.status_of(constant), regime.name_along(length))
