"""Aligned columns of plain text. A cell is never cut or wrapped, so every digit survives a pipe or a paste."""

from collections.abc import Iterable, Sequence

_WIDEST_PADDING = 60


def columns(header: Sequence[str], rows: Iterable[Sequence[object]], align: str = "") -> str:
    """A header, a rule and the rows. `align` has < or > for each column; the default is to the right.

    A last column of very long cells is aligned to the left, since padding would push its short cells off the screen.
    """
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(len(row[i]) for row in cells) for i in range(len(header))]
    sides = list(align.ljust(len(header), ">"))
    if widths[-1] > _WIDEST_PADDING:
        widths[-1], sides[-1] = _WIDEST_PADDING, "<"
    cells.insert(1, ["-" * width for width in widths])
    lines = (
        "  ".join(
            cell.ljust(w) if side == "<" else cell.rjust(w) for cell, w, side in zip(row, widths, sides, strict=True)
        )
        for row in cells
    )
    return "".join(line.rstrip() + "\n" for line in lines)


def facts(pairs: Iterable[tuple[str, object]]) -> str:
    """Lines of 'label  value', with the values in one column."""
    listed = list(pairs)
    width = max((len(label) for label, _ in listed), default=0)
    indent = "\n" + " " * (width + 2)
    return "".join(f"{label:<{width}}  " + indent.join(str(value).split("\n")) + "\n" for label, value in listed)
