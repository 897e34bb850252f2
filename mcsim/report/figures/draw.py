"""Putting a figure's panels on a page.

matplotlib draws it once, as SVG with its text left as text, and Typst makes the PDF and the PNG of
that. So figures have the report's fonts. Margins come from the labels' lengths, since
matplotlib's layout engines measure every text several times over.
"""

import io
import math
import textwrap
import warnings
from typing import Any

import matplotlib as mpl
import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from mcsim.report.figures import marks
from mcsim.report.figures.frames import DIGIT, LINE, Room, frame, inches
from mcsim.report.figures.model import Figure, Panel
from mcsim.report.text import printable
from mcsim.report.typesetting import compiled

_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mcsim",
    "font.family": ["STIXGeneral"],  # for its measures, which are close to those of Libertinus
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,
    "axes.titlepad": 4,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": "standard",
}
_STYLE |= {
    f"{a}tick.major.{k}": v for a in "xy" for k, v in (("size", 2.5), ("pad", 2.5), ("width", 0.6))
}
_PAGE = b"""#set document(date: none)
#set page(width: auto, height: auto, margin: 0pt)
#image("figure.svg")"""
_WIDTH, _TALLEST = 6.5, 7.6  # inches: the report's text
_LETTER = 0.06  # inches that a character of a title takes
_TICK, _GAP, _COLOUR_BAR = 0.08, 0.13, 0.62
_MOST_LABELS = 40


def render(figure: Figure) -> dict[str, bytes]:
    """The figure's PDF and PNG files, by extension."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        _compose(figure).savefig(buffer := io.StringIO(), format="svg", metadata={"Date": None})
    svg = buffer.getvalue().replace("'STIXGeneral'", "'Libertinus Serif'")
    return compiled({"main.typ": _PAGE, "figure.svg": svg.encode()}, svg, "pdf", "png")


def _compose(figure: Figure) -> matplotlib.figure.Figure:
    count, first = len(figure.panels), figure.panels[0]
    columns = min(count, figure.columns or (2 if count in (2, 4) else 3 if count <= 9 else 4))
    width = 4.6 if count == 1 and not first.loops else _WIDTH
    if figure.half:
        width = _WIDTH / 2 - 0.1
    canvas = matplotlib.figure.Figure(figsize=(width, 1))
    series = [s for panel in figure.panels for s in panel.series if not s.common]
    labels = list(dict.fromkeys(s.label for s in series))
    handles: dict[str, Any] = dict.fromkeys(labels)
    cases = DIGIT * min(40, max(map(len, first.ticks or [""]))) if first.sideways else 0
    inside = (width - cases) / columns - (0.25 if first.sideways else 0.5)
    if first.heat:
        inside = max(0.4, inside - _COLOUR_BAR)
    axes, rooms = [], []
    for j, panel in enumerate(figure.panels):
        axes.append(own := canvas.add_axes((0, 0, 1, 1)))
        handles |= _fill(own, panel, labels)
        rooms.append(frame(own, panel, figure, inside, first=j % columns == 0))
        own.minorticks_off()
        _name(own, figure.panels, j, columns, inside)
    if count > 1 and len(handles) == len(labels) == 1:
        handles = {}
    legend = _legend(canvas, {printable(k): v for k, v in handles.items() if k}, width)
    _arrange(canvas, figure, axes, rooms, columns, legend)
    return canvas


def _fill(axes: Axes, panel: Panel, labels: list[str]) -> dict[str, Any]:
    handles = {}
    for series in panel.series:
        index = 0 if series.common else labels.index(series.label)
        handles[series.label] = marks.draw_series(axes, panel, series, index)
    if panel.intervals:
        marks.draw_intervals(axes, panel.intervals)
    if panel.heat:
        bar = axes.inset_axes((1.04, 0, 0.05, 1))
        axes.figure.colorbar(marks.draw_heat(axes, panel.heat), cax=bar, label=panel.heat.label)
    if panel.agreement:
        handles |= marks.draw_agreement(axes, panel.agreement)
    return handles


def _name(axes: Axes, panels: list[Panel], j: int, columns: int, width: float) -> None:
    """The title, and those labels of the axes that a neighbour does not show."""

    def labels(panel: Panel) -> tuple[str, str]:
        return (panel.y_label, "") if panel.sideways else (panel.x_label, panel.y_label)

    def wrapped(text: str, room: float) -> str:
        lines = textwrap.wrap(
            printable(text), max(8, int(room / _LETTER)), max_lines=4, placeholder="…"
        )
        return "\n".join(lines)

    across, up = labels(panels[j])
    if j + columns < len(panels) and labels(panels[j + columns])[0] == across:
        across = ""
    if j % columns and labels(panels[j - 1])[1] == up:
        up = ""
    axes.set_title(wrapped(panels[j].title, width + 0.3), linespacing=1.05)
    axes.set_xlabel(wrapped(across, width + 0.3), linespacing=1.05)
    axes.set_ylabel(wrapped(up, max(1.4, 0.65 * width)), linespacing=1.05)


def _legend(canvas: matplotlib.figure.Figure, handles: dict[str, Any], width: float) -> float:
    """Below the panels, in as few rows as fit. Returns its height."""
    names = list(handles)[:_MOST_LABELS]
    if not names:
        return 0.0
    for rows in range(1, len(names) + 1):
        longest = [max(map(inches, names[j : j + rows])) for j in range(0, len(names), rows)]
        if sum(1.12 * label + 0.53 for label in longest) < width + 0.1:
            break
    style: Any = {"frameon": False, "handlelength": 2.4, "columnspacing": 1.3, "borderpad": 0}
    style |= {"handletextpad": 0.5, "labelspacing": 0.35, "borderaxespad": 0.2}
    canvas.legend(
        [handles[x] for x in names], names, loc="lower center", ncols=len(longest), **style
    )
    return 0.17 * rows + 0.06


def _arrange(
    canvas: matplotlib.figure.Figure,
    figure: Figure,
    axes: list[Axes],
    rooms: list[Room],
    columns: int,
    legend: float,
) -> None:
    """Give all panels one size, with the room that each column's and row's labels need."""
    rows, first = math.ceil(len(axes) / columns), figure.panels[0]
    left, below, above = [0.0] * columns, [0.0] * rows, [0.0] * rows
    for j, (own, room) in enumerate(zip(axes, rooms, strict=True)):
        row, column = divmod(j, columns)
        left[column] = max(left[column], _TICK + room.left + _height(own.get_ylabel()))
        below[row] = max(below[row], _TICK + room.below + _height(own.get_xlabel()))
        above[row] = max(above[row], 0.07 + _height(own.get_title()))
    right = _GAP + (_COLOUR_BAR if first.heat else 0)
    total_width, margins = canvas.get_figwidth(), sum(below) + sum(above) + legend
    width = max(0.3, (total_width - sum(left)) / columns - right)
    height = max(0.45, min(_panel_height(first, width, rows), (_TALLEST - margins) / rows))
    canvas.set_figheight(total_height := rows * height + margins)
    for j, (own, room) in enumerate(zip(axes, rooms, strict=True)):
        row, column = divmod(j, columns)
        x = sum(left[: column + 1]) + column * (width + right)
        y = total_height - sum(above[: row + 1]) - sum(below[:row]) - (row + 1) * height
        own.set_position(
            (x / total_width, y / total_height, width / total_width, height / total_height)
        )
        aside = ScaledTranslation(
            _height(own.get_ylabel()) - left[column] - 0.03, 0, canvas.dpi_scale_trans
        )
        down = ScaledTranslation(0, -_TICK - room.below, canvas.dpi_scale_trans)
        own.yaxis.set_label_coords(0, 0.5, own.transAxes + aside)
        own.xaxis.set_label_coords(0.5, 0, own.transAxes + down)


def _panel_height(panel: Panel, width: float, rows: int) -> float:
    if panel.sideways:
        return 0.2 + len(panel.ticks or ()) * min(0.45, 0.12 + 0.055 * len(panel.series))
    if panel.agreement:
        return min(width, 1.5)
    if panel.loops:
        return (1.5 if rows == 1 else 1.2) * (1 + 0.2 * len(panel.loops))
    return min(1.65 if rows == 1 else 1.35, 0.35 + 0.52 * width)


def _height(text: str) -> float:
    return LINE * len(text.splitlines()) + 0.03 if text else 0.0
