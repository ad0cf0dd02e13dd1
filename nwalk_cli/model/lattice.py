"""The lattices on which reachable sets live.

The points of one reachable set agree modulo the gcd of the differences within steps. The points of all the sets of
one time agree modulo the gcd of the differences between any two entries, which divides the first.
"""

from collections.abc import Iterable
from math import gcd

from nwalk_cli.model.steps import Step


def stride_of(values: Iterable[int]) -> int:
    """The gcd of the differences, which is 0 when the values are all equal."""
    listed = list(values)
    return gcd(*(value - listed[0] for value in listed))


def set_stride(steps: Iterable[Step]) -> int:
    return gcd(*map(stride_of, steps))


def entry_stride(steps: Iterable[Step]) -> int:
    return stride_of(entry for step in steps for entry in step)


def return_period(jumps: Iterable[int]) -> int:
    """The number that divides every length at which these jumps can sum to 0."""
    listed = list(jumps)
    stride = stride_of(listed)
    return stride // gcd(stride, listed[0]) if stride else 1
