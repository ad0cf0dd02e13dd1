"""The baseline: the count that one would write first, with a weight for each reachable set.

Usage: python benchmarks/plain.py '[[-1],[1],[-1,1]]' excursion 50
A set is its least point and a bit mask of the points from there up. It shares no code with nwalk.
"""

import json
import sys
from collections import defaultdict


def terms(steps, walk_type, length):
    has_floor = walk_type != "bridge"
    moves = [(min(step), [x - min(step) for x in step]) for step in steps]
    layer = {(0, 1): 1}
    yield 1
    for _ in range(length):
        following = defaultdict(int)
        for (least, mask), ways in layer.items():
            for jump, shifts in moves:
                grown, lowest = 0, least + jump
                for shift in shifts:
                    grown |= mask << shift
                if has_floor and lowest < 0:
                    grown >>= -lowest
                    if not grown:
                        continue
                    lowest = (grown & -grown).bit_length() - 1
                    grown >>= lowest
                following[lowest, grown] += ways
        layer = following
        yield sum(ways for (least, mask), ways in layer.items() if least <= 0 and mask >> -least & 1)


if __name__ == "__main__":
    for term in terms(json.loads(sys.argv[1]), sys.argv[2], int(sys.argv[3])):
        print(term)
