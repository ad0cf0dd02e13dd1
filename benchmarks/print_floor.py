"""The print floor: convert pickled integers with FLINT and write them. python print_floor.py FILE

With --save, it makes that file from a b-file on standard input.
"""

import pickle
import sys

from flint import fmpz

if "--save" in sys.argv:
    with open(sys.argv[1], "wb") as file:
        pickle.dump([int(fmpz(line.split()[1])) for line in sys.stdin if line[0].isdigit()], file)
else:
    with open(sys.argv[1], "rb") as file:
        sys.stdout.writelines(f"{index} {fmpz(term)}\n" for index, term in enumerate(pickle.load(file)))
