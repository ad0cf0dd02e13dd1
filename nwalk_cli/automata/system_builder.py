"""From rules that give each state's moves to a finite, trimmed CounterSystem.

The high states of a phase are treated as one node, from which a fall of d may land on any of the d counters under the
threshold. That overstates the true paths, so a node that this graph cannot reach, or from which it cannot accept,
is on no accepted path, and dropping it changes no term.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Generic, TypeVar

from nwalk_cli.automata.counter_system import CounterSystem, Move, Ray, State
from nwalk_cli.automata.effort import Search, too_many_states

Phase = TypeVar("Phase", bound=Hashable)
_Node = tuple[int, int | None]  # a low state, or (phase, None) for all the high states of a phase


@dataclass(frozen=True)
class Rules(Generic[Phase]):
    """A counter system whose phases are any hashable values. It must keep the invariants of CounterSystem."""

    has_floor: bool
    threshold: int
    start: Mapping[tuple[Phase, int], int]
    moves: Callable[[Phase, int], Iterable[tuple[int, Phase, int, int]]]  # step, phase, counter reached, sign
    accept: Callable[[Phase], Iterable[Ray]]
    cost: int = 1  # the work of one move


def explore(rules: Rules[Phase], max_states: int) -> Search[CounterSystem]:
    numbers: dict[Phase, int] = {}
    phases: list[Phase] = []

    def number(phase: Phase) -> int:
        if (known := numbers.get(phase)) is None:
            known = numbers[phase] = len(phases)
            phases.append(phase)
        return known

    limit = rules.threshold if rules.has_floor else None
    start = {(number(phase), counter): sign for (phase, counter), sign in rules.start.items()}
    moves: dict[_Node, list[Move]] = {}
    sources: dict[_Node, list[_Node]] = {_node(*state, limit): [] for state in start}
    found = list(sources)
    for node in found:
        phase, counter = node
        origin = rules.threshold if counter is None else 0
        listed = rules.moves(phases[phase], origin if counter is None else counter)
        moves[node] = [Move(step, number(target), reached - origin, sign) for step, target, reached, sign in listed]
        yield 1 + rules.cost * len(moves[node])
        if counter is None and limit and any(-move.counter > max_states for move in moves[node]):
            raise too_many_states(max_states)
        for target in dict.fromkeys(target for move in moves[node] for target in _targets(node, move, limit)):
            if target not in sources:
                sources[target] = []
                found.append(target)
            sources[target].append(node)
        if len(found) > max_states:
            raise too_many_states(max_states)
    accept = [tuple(rules.accept(phase)) for phase in phases]
    kept = _leading_to([node for node in found if _accepts(node, accept[node[0]], limit)], sources)
    trimmed = {
        node: [move for move in moves[node] if not kept.isdisjoint(_targets(node, move, limit))]
        for node in found
        if node in kept
    }
    start = {state: sign for state, sign in start.items() if _node(*state, limit) in kept}
    return _in_order(rules, trimmed, start, accept)


def _node(phase: int, counter: int, limit: int | None) -> _Node:
    return phase, counter if limit is not None and counter < limit else None


def _targets(node: _Node, move: Move, limit: int | None) -> list[_Node]:
    if node[1] is not None or limit is None:
        return [_node(move.phase, move.counter, limit)]
    return [(move.phase, None), *((move.phase, counter) for counter in range(limit + move.counter, limit))]


def _accepts(node: _Node, rays: tuple[Ray, ...], limit: int | None) -> bool:
    if node[1] is None:
        return any(limit is None or ray.stride for ray in rays)
    return sum(ray.sign for ray in rays if ray.holds(node[1])) != 0


def _leading_to(ends: list[_Node], sources: Mapping[_Node, list[_Node]]) -> set[_Node]:
    found = set(ends)
    while ends:
        new = [source for source in sources[ends.pop()] if source not in found]
        found.update(new)
        ends += new
    return found


def _in_order(
    rules: Rules[Phase], moves: dict[_Node, list[Move]], start: dict[State, int], accept: list[tuple[Ray, ...]]
) -> CounterSystem:
    """The system with its phases renumbered, so that high moves never go back."""
    graph: dict[int, list[int]] = defaultdict(list)
    for (phase, counter), listed in moves.items():
        graph[phase] += [move.phase for move in listed if counter is None and move.phase != phase]
    order = list(TopologicalSorter(graph).static_order())[::-1]
    place = {phase: i for i, phase in enumerate(order)}

    def renumbered(node: _Node) -> tuple[Move, ...]:
        return tuple(Move(step, place[phase], counter, sign) for step, phase, counter, sign in moves.get(node, ()))

    return CounterSystem(
        has_floor=rules.has_floor,
        threshold=rules.threshold,
        high=tuple(renumbered((phase, None)) for phase in order),
        low={(place[phase], counter): renumbered((phase, counter)) for phase, counter in moves if counter is not None},
        start={(place[phase], counter): sign for (phase, counter), sign in start.items()},
        accept=tuple(accept[phase] for phase in order),
    )
