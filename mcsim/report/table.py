"""A table as plain data, ready for any of the renderers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from mcsim.report.text import Text

_MOST_COLUMNS = 10


@dataclass(frozen=True)
class Entry:
    """A number, already formatted, with its error and a paper's printed value.

    Attributes:
        doubtful: The printed value agrees with ours, but the test is too weak to confirm it.
        exact_error: For the CSV file, where `error` is a bound or is left out.
    """

    value: str
    error: str = ""
    printed: str = ""
    differs: bool = False
    mark: str = ""
    doubtful: bool = False
    exact_error: str = ""


@dataclass(frozen=True)
class Heading:
    """A line across the table that opens a panel."""

    text: Text


Line = list[Text | Entry]


class Footing(list[Text | Entry]):
    """A line below a panel that sums it up. The CSV file, which has every number, omits it."""


@dataclass
class Table:
    """
    Attributes:
        header: Rows of (text, number of columns that it spans).
        stubs: How many columns at the left label the rows.
        prose: Columns of running text, which wrap.
        number: What the caption opens with, such as "Table 2".
        error_name: What the figure in parentheses is called where it gets a column of its own.
    """

    header: list[list[tuple[Text, int]]]
    body: list[Line | Heading]
    stubs: int = 1
    title: Text = ""
    note: Text = ""
    name: str = "table"
    number: str = ""
    prose: tuple[int, ...] = ()
    error_name: str = "mcse"
    thin: bool = field(default=True, kw_only=True)

    @classmethod
    def simple(cls, columns: list[Text], body: list[Line], **options: object) -> "Table":
        return cls([[(text, 1) for text in columns]], list(body), thin=False, **options)  # type: ignore[arg-type]

    @property
    def width(self) -> int:
        return sum(span for _, span in self.header[-1])

    @property
    def entries(self) -> list[Entry]:
        return [
            c for line in self.body if isinstance(line, list) for c in line if isinstance(c, Entry)
        ]

    def flat_header(self) -> list[list[Text]]:
        """For each column, the texts above it."""
        rows = [[text for text, span in row for _ in range(span)] for row in self.header]
        return [[text for text in column if text] for column in zip(*rows, strict=True)]

    def narrowed(self) -> list["Table"]:
        """The table or, if it is too wide for a page, several with the same row labels."""
        count, group = self.width - self.stubs, self.header[0][-1][1]
        if count <= _MOST_COLUMNS or self.prose:
            return [self]
        group = group if group <= _MOST_COLUMNS else 1  # columns under one heading stay together
        step = group * max(1, math.ceil(count / group / math.ceil(count / 8)))
        parts: list[Table] = []
        for start in range(self.stubs, self.width, step):
            kept = [*range(self.stubs), *range(start, min(start + step, self.width))]
            header = []
            for row in self.header:
                owners = [j for j, (_, span) in enumerate(row) for _ in range(span)]
                chosen = [owners[column] for column in kept]
                header.append([(row[j][0], chosen.count(j)) for j in dict.fromkeys(chosen)])
            body = [x if isinstance(x, Heading) else type(x)(x[j] for j in kept) for x in self.body]
            title, last = "(continued)" if parts else self.title, kept[-1] == self.width - 1
            note = self.note if last else ""
            parts.append(replace(self, header=header, body=body, title=title, note=note))
        return parts

    def lines(self) -> Iterator[Line | Heading]:
        """The body; if `thin`, with leading labels blank where they repeat the last row's."""
        above: Line = []
        for line in self.body:
            same = 0
            while (
                self.thin
                and isinstance(line, list)
                and same < min(self.stubs - 1, len(above))
                and line[same] == above[same]
            ):
                same += 1
            above = line if isinstance(line, list) else []
            yield [*[""] * same, *line[same:]] if same and isinstance(line, list) else line
