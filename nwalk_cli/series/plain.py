"""The plain count: merge the walks that reach the same set.

Invariant: after i rounds, layer[R] is the weight of the walks of length i whose reachable set is R, for every R from
which a walk of the wanted type can still end in time. It needs no system, and its cost grows with the number of sets.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from nwalk_cli.model.reachable import ORIGIN, Reachable, is_of_type, stepper
from nwalk_cli.model.steps import Step, WalkType

Layer = dict[Reachable, Any]
"""The weight of each reachable set: an integer, or an element of any other ring."""


def plain_layers(steps: Sequence[Step], weights: Sequence[Any], walk_type: WalkType, length: int) -> Iterator[Layer]:
    """The layers of the lengths 0 to `length`."""
    moves = [(stepper(step, walk_type.has_floor), weight) for step, weight in zip(steps, weights, strict=True)]
    must_return = walk_type not in (WalkType.WALK, WalkType.MEANDER)
    fall = max(0, -min(step[0] for step in steps))
    layer: Layer = {ORIGIN: 1}
    yield layer
    for left in reversed(range(length)):
        previous, layer = layer, {}
        for advance, weight in moves:
            for reachable, ways in previous.items():
                if (target := advance(reachable)) and not (must_return and target[1] > fall * left):
                    layer[target] = layer.get(target, 0) + ways * weight
        yield layer


def accepted(layer: Layer, walk_type: WalkType) -> Layer:
    return {reachable: ways for reachable, ways in layer.items() if is_of_type(reachable, walk_type)}


def plain_terms(steps: Sequence[Step], weights: Sequence[Any], walk_type: WalkType, length: int) -> Iterator[Any]:
    for layer in plain_layers(steps, weights, walk_type, length):
        yield sum(accepted(layer, walk_type).values())
