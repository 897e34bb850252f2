"""The figure of printed values against ours."""

import math
from collections import Counter

import numpy as np

from mcsim.comparison import Compared
from mcsim.metrics.claims import BAND
from mcsim.report.figures.model import Agreement, Figure, Panel
from mcsim.report.tally import Tally
from mcsim.report.text import Labels, counted, lettered

_MOST_METRICS, _LEAST_SHARE = 4, 0.08
_FARTHEST = 10  # errors


def agreement_figure(tally: Tally, labels: Labels) -> Figure | None:
    """A panel for each of the commonest metrics and, if there is room, one of the gaps."""
    cells = [cell for cell in tally.cells if math.isfinite(cell.row.value)]
    if not cells:
        return None
    counts = Counter(cell.row.metric for cell in cells)
    common = [metric for metric, count in counts.items() if count >= _LEAST_SHARE * len(cells)]
    groups: dict[str, list[Compared]] = {}
    if len(common) <= _MOST_METRICS:
        for metric in common:
            name = lettered(labels.value("metric", metric))
            groups.setdefault(name, []).extend(c for c in cells if c.row.metric == metric)
    else:
        common = []
    if rest := [cell for cell in cells if cell.row.metric not in common]:
        groups["Other measures" if groups else "All measures"] = rest
    panels = [_panel(title, own, tally.origin) for title, own in groups.items()]
    note = (
        f"A {tally.origin} value differs if it is over {BAND:g} standard errors from ours, "
        "counting the noise of both simulations and the rounding of its last digit."
    )
    if not tally.by_chance:
        note = "Our values are exact, so only the rounding of the last digit is allowed for."
    elif len(panels) <= 3:
        panels.append(_gaps(cells, tally.origin))
        if any(abs(cell.z) > _FARTHEST for cell in cells):
            note += f" Gaps beyond ±{_FARTHEST} are drawn at ±{_FARTHEST}."
    if lost := len(tally.cells) - len(cells):
        note += f" For {counted(lost, 'value')} we have no result to draw."
    title = f"The {tally.origin} values against ours. On the diagonal they are equal."
    return Figure(panels, title, note, "printed_against_ours", columns=len(panels))


def _panel(title: str, cells: list[Compared], origin: str) -> Panel:
    printed, ours = np.array([(cell.published, cell.row.value) for cell in cells]).T
    agreement = Agreement(printed, ours, [cell.outcome for cell in cells])
    return Panel(title, origin.capitalize(), "Ours", agreement=agreement)


def _gaps(cells: list[Compared], origin: str) -> Panel:
    z = np.clip([cell.z for cell in cells], -_FARTHEST, _FARTHEST)
    agreement = Agreement(np.arange(len(cells)), z, [cell.outcome for cell in cells], gaps=True)
    return Panel(
        f"{origin.capitalize()} less ours",
        "Values in order",
        "Standard errors",
        agreement=agreement,
    )
