"""A panel's scales, ticks and reference lines."""

import textwrap
import unicodedata
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from mcsim.metrics.claims import BAND
from mcsim.report.figures.marks import draw_loops
from mcsim.report.figures.model import Agreement, Figure, Panel
from mcsim.report.figures.ticks import own_ticks, round_ticks, tick_labels

DIGIT = 0.055  # inches that a character of a tick's label takes
LINE = 0.14  # and a line of text
_RULE: Any = {"color": "0.55", "linewidth": 0.6, "zorder": 0}


class Room(NamedTuple):
    """The inches that the ticks' labels need, left of a panel and below it."""

    left: float
    below: float


def frame(axes: Axes, panel: Panel, figure: Figure, width: float, first: bool) -> Room:
    """`width` is the panel's, roughly. Only the `first` of a row names sideways cases."""
    if panel.heat:
        axes.set_yticks(range(len(panel.heat.rows)), panel.heat.rows)
        return Room(_widest(panel.heat.rows), _words(axes, panel.heat.columns, width))
    if panel.agreement:
        _agreement(axes, panel.agreement)
    elif panel.sideways:
        return _sideways(axes, panel, figure, width, first)
    else:
        _upright(axes, panel, figure)
    left = _numbers(axes, "y", 4 if panel.agreement else 6)
    if panel.loops:
        draw_loops(axes, panel)
        axes.set_xticks([])
        return Room(left, 0)
    if panel.ticks:
        axes.set_xlim(-0.5, len(panel.ticks) - 0.5)
        return Room(left, _words(axes, panel.ticks, width))
    points = sorted({x for series in panel.series for x in series.x[:11].tolist()})
    if panel.agreement and panel.agreement.gaps:
        axes.set_xticks([])
    elif own_ticks(points, axes.get_xlim(), figure.log_x, width / DIGIT):
        axes.set_xticks(points, tick_labels(points, even=False))
    else:
        _across(axes, width)
    return Room(left, LINE)


def _upright(axes: Axes, panel: Panel, figure: Figure) -> None:
    if figure.log_x:
        axes.set_xscale("log")
    if figure.log_y and any((series.y > 0).any() for series in panel.series):
        axes.set_yscale("log")
    if panel.rule is not None:
        axes.axhline(panel.rule, **_RULE)
    if panel.truth is not None:
        axes.axvline(panel.truth, color="0.3", linewidth=0.6)
    if panel.y_range:
        axes.set_ylim(panel.y_range)


def _sideways(axes: Axes, panel: Panel, figure: Figure, width: float, first: bool) -> Room:
    cases = panel.ticks or []
    if figure.log_y and any((series.y > 0).any() for series in panel.series):
        axes.set_xscale("log")
    if panel.rule is not None:
        axes.axvline(panel.rule, **_RULE)
    if panel.y_range:
        axes.set_xlim(panel.y_range)
    names = [_cut(case, 40) if first else "" for case in cases]
    axes.set_yticks(range(len(cases)), names)
    axes.set_ylim(len(cases) - 0.4, -0.6)
    axes.grid(axis="y", color="0.92", linewidth=0.5)
    axes.set_axisbelow(True)
    _across(axes, width)
    return Room(_widest(names), LINE)


def _agreement(axes: Axes, agreement: Agreement) -> None:
    if agreement.gaps:
        axes.axhspan(-BAND, BAND, color="0.93", linewidth=0, zorder=0)
        return
    values = np.concatenate([agreement.x, agreement.y])
    if values.min() > 0 and values.max() > 30 * values.min():
        axes.set(xscale="log", yscale="log")
    ends = [values.min(), values.max()]
    axes.plot(ends, ends, **_RULE)


def _across(axes: Axes, width: float) -> None:
    """As many numbers on the horizontal axis as have room."""
    for most in (6, 5, 4, 3, 2):
        widest = _numbers(axes, "x", most)
        if len(axes.get_xticks()) * (widest + 1.6 * DIGIT) < width:
            break


def _numbers(axes: Axes, which: str, most: int) -> float:
    """Set round ticks, and return the width of their widest label."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    limits = axes.get_xlim() if which == "x" else axes.get_ylim()
    logarithmic = axis.get_scale() == "log"
    ticks = round_ticks(limits, logarithmic, most)
    labels = tick_labels(ticks, even=not logarithmic)
    axis.set_ticks(ticks, labels)
    return _widest(labels)


def _words(axes: Axes, words: list[str], width: float) -> float:
    """Level if they fit, on two lines if need be, or else slanted. Returns their height."""
    letters = max(1, int(width / len(words) / DIGIT) - 1)
    lines = [textwrap.wrap(word, letters, break_long_words=False) or [""] for word in words]
    if all(len(own) <= 2 and max(map(len, own)) <= letters for own in lines):
        axes.set_xticks(range(len(words)), ["\n".join(own) for own in lines], linespacing=1.05)
        return LINE * max(map(len, lines))
    step = 1 + int(len(words) * 1.2 * LINE / width)
    short = [_cut(word, 30) for word in words[::step]]
    axes.set_xticks(
        range(0, len(words), step), short, rotation=40, ha="right", rotation_mode="anchor"
    )
    return 0.65 * _widest(short) + 0.7 * LINE


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _widest(labels: list[str]) -> float:
    return max(map(inches, labels), default=0.0)


def inches(text: str) -> float:
    """Roughly the width of a tick's label, erring on the wide side."""
    width = 0.0
    for char in text:
        if unicodedata.east_asian_width(char) in "WF" or char in "MW%":
            width += 2.05
        elif char.isupper() or char in "mw−=":
            width += 1.45
        else:
            width += 0.6 if char in " .,;:'ijl()" else 1.0
    return DIGIT * width
