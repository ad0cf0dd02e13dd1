"""The split count: the terms of a counter system by O(n²) additions, with one FLINT polynomial for each phase.

Invariant: after i rounds, the coefficient of u^(c − base) in a phase's polynomial is the weight of the accepted paths
of length i from the counter c, for every c that a path from the start can reach in the rounds that are left.
Working back from acceptance makes rays no harder than single counters.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from flint import fmpz_poly

from nwalk_cli.automata.counter_system import CounterSystem, Move, Ray
from nwalk_cli.model.progress import Progress, silent

_ROUNDS_BETWEEN_TRIMS = 8

_Entry = tuple[int, int, Any]  # phase, jump or counter, weight


def split_terms(system: CounterSystem, weights: Sequence[int], length: int, progress: Progress = silent) -> list[int]:
    """The terms of the lengths 0 to `length`."""
    return [int(term) for term in split_stream(system, weights, length, progress)]


def split_stream(
    system: CounterSystem,
    weights: Sequence[Any],
    length: int,
    progress: Progress = silent,
    polynomial: Callable[[list[Any]], Any] = fmpz_poly,
) -> Iterator[Any]:
    """The same terms one by one, as coefficients of `polynomial`: integers, residues or balls."""
    rise, fall = system.rise, 0 if system.has_floor else system.fall
    entered = [counter for _, counter in system.start] + [m.counter for ms in system.low.values() for m in ms]
    lowest, highest = min([0, *entered]), max([system.threshold, *entered])
    base = lowest - fall * length
    values = [polynomial(_acceptance(rays, base, highest + rise * length)) for rays in system.accept]
    high = [_merge(moves, weights) for moves in system.high]
    low = _LowMoves(system, weights)
    zero = polynomial([])
    for done in range(length + 1):
        yield sum(sign * values[phase][counter - base] for (phase, counter), sign in system.start.items())
        if done == length:
            return
        progress("counting", done, length)
        if done % _ROUNDS_BETWEEN_TRIMS == _ROUNDS_BETWEEN_TRIMS - 1:
            dropped = lowest - fall * (length - done) - base
            base += dropped
            kept = highest + rise * (length - done) + 1 - base
            values = [_shifted(value, dropped) for value in values]
            values = [value.truncate(kept) if value.length() > kept else value for value in values]
        previous, values = values, _high_round(high, values, zero)
        low.overwrite(previous, values)


def _acceptance(rays: Iterable[Ray], lowest: int, highest: int) -> list[int]:
    signs: list[int] = []
    for first, stride, sign in rays:
        counters = (
            range(first, highest + 1 if stride > 0 else lowest - 1, stride) if stride else range(first, first + 1)
        )
        for counter in counters:
            if lowest <= counter <= highest:
                signs += [0] * (counter - lowest + 1 - len(signs))
                signs[counter - lowest] += sign
    return signs


def _merge(moves: Iterable[Move], weights: Sequence[Any]) -> list[_Entry]:
    total: dict[tuple[int, int], Any] = defaultdict(int)
    for step, phase, counter, sign in moves:
        total[phase, counter] += sign * weights[step]
    return [(phase, counter, weight) for (phase, counter), weight in total.items()]


def _shifted(value: Any, jump: int) -> Any:
    """The polynomial whose coefficient c is the coefficient c + jump of `value`."""
    return value.right_shift(jump) if jump > 0 else value.left_shift(-jump) if jump else value


def _high_round(high: list[list[_Entry]], values: list[Any], zero: Any) -> list[Any]:
    """New polynomials, right on the high counters."""
    shifts: dict[tuple[int, int], Any] = {}
    following = []
    for entries in high:
        parts = []
        for phase, jump, weight in entries:
            if (part := shifts.get((phase, jump))) is None:
                part = shifts[phase, jump] = _shifted(values[phase], jump)
            parts.append(part if weight == 1 else part * weight)
        following.append(sum(parts[1:], parts[0]) if len(parts) > 1 else sum(parts, zero + 0))
    return following


class _LowMoves:
    """The moves of the low states, as a sparse matrix on the few coefficients that they read."""

    def __init__(self, system: CounterSystem, weights: Sequence[Any]) -> None:
        places: dict[tuple[int, int], int] = {}
        self.rows = [
            (state, [(places.setdefault((p, c), len(places)), weight) for p, c, weight in _merge(moves, weights)])
            for state, moves in system.low.items()
        ]
        if system.has_floor:
            falls = {(move.phase, move.counter) for moves in system.high for move in moves}
            landings = {(p, c) for p, jump in falls for c in range(system.threshold + jump, system.threshold)}
            self.rows += [(state, []) for state in landings - system.low.keys()]
        self.sources = list(places)

    def overwrite(self, previous: list[Any], values: list[Any]) -> None:
        read = [previous[phase][counter] for phase, counter in self.sources]
        for (phase, counter), row in self.rows:
            values[phase][counter] = sum([read[place] * weight for place, weight in row])
