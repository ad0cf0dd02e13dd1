"""The parser of sequences that users bring: an OEIS b-file, two columns of CSV, or a pasted list of terms."""

import re
from dataclasses import dataclass
from fractions import Fraction

from nwalk_cli.model.errors import BadInput, excerpt
from nwalk_cli.model.numbers import read_integer
from nwalk_cli.model.text_files import PLAIN_CHARACTERS

MAX_TERM_TEXT = 2**30

_EXACT = re.compile(r"([+-]?[0-9]+)(?:\.0*|/([0-9]+))?")
_OEIS_LABEL = re.compile(r"^(?:%[STU] +)?A[0-9]{6,7}\b:?")


@dataclass(frozen=True, slots=True)
class ClaimedTerm:
    line: int
    index: int
    value: int | Fraction


def parse_terms(text: str, first_index: int = 0) -> list[ClaimedTerm]:
    """Every term of the text. A list with no indices is numbered from `first_index`."""
    lines = _data_lines(text)
    has_header = len(lines) > 1 and not re.search(r"(?<![\w(])[0-9]", lines[0][1])
    rows = [(number, line, _fields(number, line)) for number, line in lines[has_header:]]
    rows = [row for row in rows if row[2]]
    if not rows:
        raise BadInput("the file to check holds no terms. It needs lines of 'index term', or a list such as 1, 0, 4.")
    widths = {len(fields) for _, _, fields in rows}
    commas = any("," in line or ";" in line for _, line, _ in rows)
    if has_header and widths != {1}:
        indexed = True
    elif commas:
        indexed = len(rows) > 1 and widths == {2} and not rows[0][1].endswith(",")
    else:
        indexed = len(rows[0][2]) == 2
    if not indexed:
        values = [(number, field) for number, _, fields in rows for field in fields]
        return [ClaimedTerm(number, i, _value(number, field)) for i, (number, field) in enumerate(values, first_index)]
    columns = 3 if has_header and widths == {3} else 2  # nwalk's own CSV may have the length in the middle
    return [_indexed_term(number, fields, columns) for number, _, fields in rows]


def _data_lines(text: str) -> list[tuple[int, str]]:
    if not text.isascii():
        text = text.translate(PLAIN_CHARACTERS)
    found = []
    for number, line in enumerate(text.splitlines(), 1):
        line = _OEIS_LABEL.sub("", line.partition("#")[0].strip()).replace('"', "").strip("[]{} \t")
        line = line.removesuffix("…").removesuffix("...").strip()
        if line.strip(",; \t") and not line.lower().startswith("sep="):
            found.append((number, line))
    return found


def _fields(number: int, line: str) -> list[str]:
    if "," not in line and ";" not in line:
        return line.split()
    fields = [field.strip() for field in re.split("[,;]", line.strip(",; \t"))]
    if "" in fields:
        raise BadInput(f"line {number} of the file to check has an empty term between two commas.")
    return fields


def _indexed_term(number: int, fields: list[str], columns: int) -> ClaimedTerm:
    if len(fields) != columns or not re.fullmatch(r"[+-]?[0-9]{1,18}", fields[0]):
        raise BadInput(f"line {number} of the file to check, {excerpt(' '.join(fields))}, is not 'index term'.")
    return ClaimedTerm(number, int(fields[0]), _value(number, fields[-1]))


def _value(number: int, field: str) -> int | Fraction:
    match = _EXACT.fullmatch(field)
    if not match or not (match[2] or "1").strip("0"):
        raise BadInput(f"line {number} of the file to check has {excerpt(field)}, which is no integer or fraction.")
    return Fraction(read_integer(match[1]), read_integer(match[2])) if match[2] else read_integer(match[1])
