"""The baseline of `sample --estimate`: one run after another, on a bit mask. It shares no code with nwalk.

Usage: python benchmarks/plain_simulation.py '[[-1],[1],[-1,1]]' LENGTH RUNS
"""

import json
import random
import sys


def count_excursions(steps, length, runs):
    excursions = 0
    for _ in range(runs):
        heights = 1
        for step in random.choices(steps, k=length):
            reached = 0
            for jump in step:
                reached |= heights << jump if jump >= 0 else heights >> -jump
            if not (heights := reached):
                break
        excursions += heights & 1
    return excursions


if __name__ == "__main__":
    random.seed(1)
    print(count_excursions(json.loads(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])))
