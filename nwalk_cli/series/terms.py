"""The terms of a model by the cheaper of the plain and the split count.

The plain count starts at once. The search for a system is paid for out of the work that the plain count is by then
sure to need, and the split count takes over as soon as it would cost less than the rest of the plain one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from math import log2
from typing import Any, TypeVar

from nwalk_cli.automata.counter_system import CounterSystem
from nwalk_cli.automata.effort import Search, finish
from nwalk_cli.automata.systems import classical_jumps, search_system
from nwalk_cli.model.errors import LimitReached
from nwalk_cli.model.limits import DEFAULT_MAX_STATES, check_memory
from nwalk_cli.model.model import ReducedModel
from nwalk_cli.model.progress import Progress, silent
from nwalk_cli.model.steps import Step, WalkType
from nwalk_cli.series.coefficients import INTEGERS, Coefficients
from nwalk_cli.series.plain import Layer, accepted, plain_layers
from nwalk_cli.series.split import split_stream

Term = TypeVar("Term")

# Costs are in plain moves, each about a microsecond.
_SEARCH_WORK_COST = 4
_STATE_SYSTEM_WORK = 5000
_COEFFICIENT_COST = 0.03
_BYTES_PER_SET = 400  # in the two layers that are alive at a time


def exact_terms(
    model: ReducedModel,
    walk_type: WalkType,
    length: int,
    max_states: int = DEFAULT_MAX_STATES,
    progress: Progress = silent,
) -> list[int]:
    """The reduced model's terms of the lengths 0 to `length`. Its weights must be numbers."""
    return [int(term) for term in term_stream(model, walk_type, length, "auto", max_states, progress)]


def term_stream(
    model: ReducedModel,
    walk_type: WalkType,
    length: int,
    method: str = "auto",
    max_states: int = DEFAULT_MAX_STATES,
    progress: Progress = silent,
    coefficients: Coefficients = INTEGERS,
    state: int | None = None,
) -> Iterator[Any]:
    """The same terms one by one, as these coefficients. `method` is auto, plain or split.

    With `state`, only the walks that end in that state of the automaton count.
    """
    weights = [coefficients.number(weight) for weight in model.integer_weights]
    plain = plain_run(model.steps, weights, walk_type, length, method == "plain", state, max_states, progress)
    return cheaper_count(
        method,
        plain,
        lambda layer: sum(layer.values()),
        search_for(model.steps, walk_type, state, max_states),
        lambda system: split_count(system, model.integer_weights, length, coefficients, progress),
        lambda system: split_cost(system, length),
    )


def search_for(steps: Sequence[Step], walk_type: WalkType, state: int | None, max_states: int) -> Search[CounterSystem]:
    """The search for the system of all the walks of a type, or of those that end in one state."""
    if state is None:
        return (yield from search_system(steps, walk_type, max_states))
    from nwalk_cli.automata.state_systems import state_system

    yield _STATE_SYSTEM_WORK
    return state_system(steps, walk_type, state, max_states)


def split_count(
    system: CounterSystem, weights: Sequence[int], length: int, coefficients: Coefficients, progress: Progress
) -> Iterator[Any]:
    """The split count, refused at once if it cannot be held."""
    bits = coefficients.bits if coefficients.bits is not None else length * log2(sum(weights)) / 2
    width = min(system.rise, system.fall) * length / 2 if system.has_floor else system.rise * length
    check_memory(len(system.high) * width * (16 + bits / 4), "Try a smaller -n, or --mod, or --digits.")
    numbers = [coefficients.number(weight) for weight in weights]
    return split_stream(system, numbers, length, progress, coefficients.polynomial)


def split_cost(system: CounterSystem, length: int) -> float:
    """In plain moves, and like them for small numbers."""
    arcs = sum(len({move[1:3] for move in moves}) for moves in system.high)
    width = (system.rise + system.fall) * length / 4
    return length * (5 + arcs * (1 + width * _COEFFICIENT_COST) + sum(map(len, system.low.values())) / 3)


def plain_run(
    steps: Sequence[Step],
    weights: Sequence[Any],
    walk_type: WalkType,
    length: int,
    needs_sets: bool,
    state: int | None,
    max_states: int,
    progress: Progress,
) -> "PlainRun":
    """A plain count on the true reachable sets if they are needed, or else on the simplest steps."""
    if state is None:
        return PlainRun(
            *((steps, weights) if needs_sets else simplest(steps, weights, walk_type)), walk_type, length, progress
        )
    from nwalk_cli.automata.state_systems import state_finder

    finder = state_finder(steps, walk_type, max_states)
    finder.require(state)
    return PlainRun(steps, weights, walk_type, length, progress, lambda shape: finder(shape) == state)


def simplest(steps: Sequence[Step], weights: Sequence[Any], walk_type: WalkType) -> tuple[list[Step], list[Any]]:
    """Steps and weights with the same terms: singletons, where a classical walk has them."""
    jumps = classical_jumps(steps, walk_type)
    if jumps is None:
        return list(steps), list(weights)
    merged: dict[Step, Any] = defaultdict(int)
    for jump, weight in zip(jumps, weights, strict=True):
        merged[(jump,)] += weight
    return list(merged), list(merged.values())


class PlainRun:
    """A plain count that knows how much work and memory it still needs at the least."""

    def __init__(
        self,
        steps: Sequence[Step],
        weights: Sequence[Any],
        walk_type: WalkType,
        length: int,
        progress: Progress,
        keeps: Callable[[int], bool] | None = None,
    ) -> None:
        self.keeps = keeps  # which last shapes count
        self.steps, self.walk_type, self.length, self.progress = steps, walk_type, length, progress
        self.layers = plain_layers(steps, weights, walk_type, length)
        self.sizes: list[int] = []
        self.widest_step = max(step[-1] - step[0] for step in steps)

    def __iter__(self) -> Iterator[Layer]:
        for layer in self.layers:
            self.progress("counting", len(self.sizes), self.length)
            self.sizes.append(len(layer))
            ends = accepted(layer, self.walk_type)
            yield {end: ways for end, ways in ends.items() if self.keeps(end[0])} if self.keeps else ends

    def work_left(self) -> float:
        move = 1 + self.widest_step * len(self.sizes) / 10_000
        return self.sizes[-1] * len(self.steps) * move * (self.length + 1 - len(self.sizes))

    def check_memory(self) -> None:
        """Refuse when the sets, going on as they have grown but no faster than n², cannot be held."""
        done, horizon = len(self.sizes) - 1, self.length / 2
        if 4 <= done < horizon and self.sizes[-1] > self.sizes[done // 2] > 0 and (done < 64 or done % 64 == 0):
            power = min(2, log2(self.sizes[-1] / self.sizes[done // 2]))
            sets = self.sizes[-1] * (horizon / done) ** power
            advice = "The plain count keeps every reachable set. Try a smaller -n, or a larger --max-states."
            check_memory(sets * (_BYTES_PER_SET + self.widest_step * horizon / 16), advice)


def cheaper_count(
    method: str,
    plain: PlainRun,
    read: Callable[[Layer], Term],
    search: Search[CounterSystem],
    split: Callable[[CounterSystem], Iterator[Term]],
    split_cost: Callable[[CounterSystem], float],
) -> Iterator[Term]:
    """The terms: `read` of each plain layer, until `split` of the system that `search` finds is the cheaper way on."""
    if method == "split":
        yield from split(finish(search))
        return
    searching, searched, system, cost = method != "plain", 0, None, 0.0
    for done, layer in enumerate(plain, 1):
        yield read(layer)
        work_left = plain.work_left()
        try:
            while searching and searched * _SEARCH_WORK_COST < work_left:
                searched += next(search)
        except StopIteration as found:
            searching, system, cost = False, found.value, split_cost(found.value)
        except LimitReached:
            searching = False
        if system and cost < work_left:
            plain.layers = iter(())
            yield from islice(split(system), done, None)
            return
        if not searching and not system:
            plain.check_memory()


def growth_bits(model: ReducedModel, walk_type: WalkType) -> float | None:
    """A lower bound on the bits that a term gains per step, or None when no short walk has the type.

    Two walks of a type, one after the other, have the type, so a(m + n) ≥ a(m)·a(n).
    """
    steps, weights = simplest(model.steps, model.integer_weights, walk_type)
    rates, work = [], 0.0
    for length, layer in enumerate(plain_layers(steps, weights, walk_type, 64)):
        if length and (term := sum(accepted(layer, walk_type).values())):
            rates.append(log2(term) / length)
        work += sum(1 + shape.bit_length() / 1000 for shape, _ in layer) * len(steps)
        if work > 30_000:
            break
    return max(rates, default=None)
