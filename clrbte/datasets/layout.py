"""Find the header of a table, and the columns that hold the times and the flags."""

import re
from collections import Counter
from dataclasses import dataclass

from clrbte.datasets import cells as cell
from clrbte.datasets.sources import Row

_TIME = re.compile(r"time|life|durat|surviv|fail|hour|day|week|month|year|cycle|gap|^[xt]$", re.I)
_FLAG = re.compile(r"event|status|cens|dead|death|died|fail|observed|delta|indicator", re.I)
_INDEX = re.compile(r"|unnamed.*|index|id|no\.?|#|row(name)?s?|obs|\.\.\.1|x", re.I)
_FOOTER = re.compile(r"(grand )?(totals?|sum|mean|average|median)\b", re.I)


@dataclass(frozen=True)
class Table:
    """Rows of data, and their headings, which are empty if there is no header."""

    headings: list[str]
    body: list[Row]

    @property
    def width(self) -> int:
        return max(len(self.headings), max(len(cells) for _, cells in self.body[:2000]))

    def column(self, j: int, most: int | None = None) -> list[str]:
        return [cells[j] if j < len(cells) else "" for _, cells in self.body[:most]]

    def heading(self, j: int) -> str:
        return self.headings[j] if j < len(self.headings) else ""

    def label(self, j: int) -> str:
        return repr(self.heading(j)) if self.heading(j) else f"column {j + 1}"

    def find(self, name: str | int) -> int:
        """Return the position of a column given by its heading, in any case, or its number."""
        wanted = str(name).strip()
        for same in (str, lambda text: " ".join(text.casefold().split())):
            found = [j for j, h in enumerate(self.headings) if same(h) == same(wanted)]
            if len(found) > 1:
                raise ValueError(f"several columns are headed {wanted!r}; give the column's number")
            if found and not isinstance(name, int):
                return found[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        known = ", ".join(self.label(j) for j in range(self.width))
        raise ValueError(f"there is no column {wanted!r}; the file has {known}")


def table_from(rows: list[Row], named: str | int | None, notes: list[str]) -> Table:
    """Separate the titles, the header and the body."""
    numeric = _numeric_columns(rows)

    def is_words(cells: list[str]) -> bool:
        words = [c for c in cells if not cell.is_missing(c) and not cell.starts_as_number(c)]
        return len(words) >= len(numeric) and not any(map(cell.is_number, cells))

    def is_data(i: int) -> bool:
        cells = rows[i][1]
        own = [cells[j] for j in numeric if j < len(cells) and cells[j]]
        if len(numeric) == 1 and own and cell.starts_as_number(own[0]) and own[0] == cells[0]:
            return own[0] != named and len(own[0].split()) < 3  # '12a' is a slip, not a heading
        words = sum(not cell.is_number(c) and not cell.is_missing(c) for c in own)
        if not own or words > 1 or words == len(own):
            return False
        # A title may hold a number too, but then the header is still to come.
        headed = i > 0 and len(cells) > 1 and is_words(rows[i - 1][1])
        last = i + 1 == len(rows)
        return cell.is_number(cells[0]) or headed or last or not is_words(rows[i + 1][1])

    start = next(filter(is_data, range(len(rows))), None)
    if start is None:
        raise ValueError("the file holds no numbers")
    first = rows[start][1]
    if start == 0 and len(first) > 1 and first == ["", *map(str, range(len(first) - 1))]:
        start = 1  # pandas numbers the columns that have no names
    header = _header_position(rows[:start], named, len(numeric))
    if header is not None:
        start = header + 1
    if titles := rows[: start if header is None else header]:
        shown = " ".join(filter(None, titles[-1][1]))
        notes.append(f"The title was skipped, down to row {titles[-1][0]}: {shown!r:.60}.")
    if not rows[start:]:
        raise ValueError("the file has a header and no data")
    return Table([] if header is None else rows[header][1], rows[start:])


def _numeric_columns(rows: list[Row]) -> list[int]:
    """Return the positions at which numbers are common."""
    counts = Counter(
        j for _, cells in rows[:2000] for j, c in enumerate(cells) if cell.is_number(c)
    )
    return sorted(j for j, count in counts.items() if 2 * count >= max(counts.values()))


def _header_position(above: list[Row], named: str | int | None, columns: int) -> int | None:
    """Choose the header among the rows above the first number."""
    wide = [
        i
        for i, (_, cells) in enumerate(above)
        if len(cells) >= columns - 1 and not all(map(cell.is_missing, cells))
    ]
    for i in reversed(wide):
        if named and str(named).strip().casefold() in (c.casefold() for c in above[i][1]):
            return i
    if len(wide) > 1 and columns == 1 and not any(map(_TIME.search, above[-1][1])):
        # A short heading, then a stray word, is a column with an unreadable first cell.
        earlier = above[wide[-2]][1]
        adjacent = above[-1][0] == above[wide[-2]][0] + 1
        if (
            adjacent
            and len(earlier) == len(above[-1][1])
            and len(" ".join(earlier).split()) <= len(earlier) + 1
        ):
            return wide[-2]
    return wide[-1] if wide else None


def aligned(table: Table) -> Table:
    """Give R's unheaded row names a heading, and refuse rows that do not fit the header."""
    number, last = table.body[-1]
    if (
        len(last) > 1
        and any(map(_FOOTER.match, last))
        and not any(map(_FOOTER.match, table.body[0][1]))
    ):
        raise ValueError(f"row {number} looks like a total and not like data; remove it")
    widths = Counter(len(cells) for _, cells in table.body)
    width = len(table.headings) or widths.most_common(1)[0][0]
    if table.headings and set(widths) == {width + 1} and any(table.column(width)):
        names = table.column(0)
        if len(set(names)) == len(names) and (_counts_up(names) or not cell.is_number(names[0])):
            return Table(["", *table.headings], table.body)
    for number, cells in table.body if max(widths) > width else ():
        if any(cells[width:]):
            raise ValueError(
                f"row {number} has {len(cells)} cells where {width} were expected; quote any "
                "decimal commas, or give --column all if every number is a lifetime"
            )
    return table


def _counts_up(values: list[str]) -> bool:
    """Say whether these are row numbers: whole and increasing, from near the start."""
    if not all(map(str.isdecimal, values)):
        return False
    numbers = [int(value) for value in values]
    return numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _is_index(table: Table, j: int) -> bool:
    values, heading = table.column(j), table.heading(j)
    if not _INDEX.fullmatch(heading):
        return False
    if any(table.headings) and heading.lower() != "x":  # then it may have been filtered or sorted
        return all(map(str.isdecimal, values)) and len(set(values)) == len(values)
    return j == 0 and _counts_up(values)


def time_column(table: Table, flag: int | None, notes: list[str]) -> int:
    """Return the one column that can hold the times."""
    found = []
    for j in range(table.width):
        values = [value for value in table.column(j, 2000) if not cell.is_missing(value)]
        if j != flag and values and 2 * sum(map(cell.starts_as_number, values)) >= len(values):
            found.append(j)
    found = [j for j in found if not cell.looks_like_flags(table.column(j))] or found
    while len(found) > 1 and _is_index(table, found[0]):
        notes.append(f"Column {found.pop(0) + 1} was taken for row numbers, and left out.")
    if not found:
        raise ValueError("no column holds numbers; name the times' column with --column")
    if len(found) > 1:
        hint = "" if table.headings else ", or give --column all if every number is a lifetime"
        raise ValueError(
            f"several columns hold numbers ({', '.join(map(table.label, found))}); "
            f"name the times' column with --column{hint}"
        )
    return found[0]


def check_unnamed_flags(table: Table, times: int, chosen: bool, notes: list[str]) -> None:
    """Stop at a column that may mark censoring, since ignoring it would bias every estimate."""
    for j in range(table.width):
        values = table.column(j) if j != times else []
        suggestive = _FLAG.search(table.heading(j)) is not None
        few = suggestive and 0 < len(set(values) - {""}) <= 4 < len(values)
        if not (few or cell.looks_like_flags(values)):
            continue
        if chosen and table.heading(j) and not suggestive:
            notes.append(f"{table.label(j)} was not used; if it marks censoring, see --event.")
            continue
        name = table.label(j) if table.heading(j) else j + 1
        raise ValueError(
            f"{table.label(j)} looks like a censoring flag; give --event {name} if it marks "
            f"failures, --censored {name} if it marks censored times, or --event none to ignore it"
        )
