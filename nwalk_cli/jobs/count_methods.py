"""The choice of a counting method. Every method gives the same terms, so the choice only decides the cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from nwalk_cli.model.errors import BadInput
from nwalk_cli.model.model import ReducedModel
from nwalk_cli.model.progress import Progress
from nwalk_cli.model.steps import WalkType
from nwalk_cli.series.coefficients import INTEGERS, Coefficients, residues
from nwalk_cli.series.terms import term_stream

METHODS = ("auto", "plain", "split", "kernel", "recurrence")


@dataclass(frozen=True, slots=True)
class Counting:
    """What to count, and how."""

    model: ReducedModel
    type: WalkType
    state: int | None
    method: str
    max_states: int
    progress: Progress


def exact_stream(counting: Counting, length: int, modulus: int | None = None) -> Iterator[Any]:
    """The reduced model's terms of the lengths 0 to `length`: FLINT integers, or residues that `int` converts."""
    if counting.method in ("kernel", "recurrence"):
        raise BadInput(f"--method {counting.method} is not available.")
    return stepwise_stream(counting, length, residues(modulus) if modulus else INTEGERS)


def stepwise_stream(counting: Counting, length: int, coefficients: Coefficients) -> Iterator[Any]:
    """The terms by the plain or the split count."""
    model, method = counting.model, counting.method
    return term_stream(
        model, counting.type, length, method, counting.max_states, counting.progress, coefficients, counting.state
    )


def prefers_balls(counting: Counting, length: int, bits: int) -> bool:
    """Whether a count on balls of this precision is cheaper than the exact terms."""
    exact_bits = length * sum(counting.model.integer_weights).bit_length()
    return counting.method in ("auto", "plain", "split") and exact_bits > 4 * bits + 4000
