"""The units and the precision of printed values, where the spec leaves them to the file."""

import re
import statistics
from decimal import Decimal

from mcsim.comparison.printed import PrintedValue, decimals
from mcsim.comparison.verdicts import SHARES, Compared
from mcsim.comparison.vocabulary import Vocabulary
from mcsim.errors import InputError
from mcsim.notices import notify
from mcsim.spec.published import PublishedSpec

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–", "0123456789---")
_POWER = r"10\s*\^\s*\(?[-−–]?\d\)?|10⁻?[¹²³⁴⁵⁶⁷⁸⁹]|10[-−–]\d|10[2-6]"
_FACTOR = rf"({_POWER}|10{{0,2}},000|10{{1,9}})"
SCALE = re.compile(
    rf"(?:[×*·]|(?<![a-z])x|(?<=bias|.mse)x|\btimes|(?:multiplied|scaled) by)"
    rf"\s*{_FACTOR}(?![.,]\d|\w)"
    rf"|(?<![\w.=]){_FACTOR}\s*(?:[×*·]|x(?=\s)|times\b)"
    r"|(?<!\d)(?<!\d )(?:\bin\s+)?(?:%|\bper\s?cent(?:ages?)?\b)",
    re.IGNORECASE,
)


def split_scale(text: str) -> tuple[str, float | None]:
    """A label without its scale, and that scale: `Bias (×100)` and `Size, %` have 100."""
    if not (match := SCALE.search(text)):
        return text, None
    rest = re.sub(r"\(\s*\)|\[\s*\]", "", f"{text[: match.start()]} {text[match.end() :]}")
    factor = match[1] or match[2] or "100"
    if re.fullmatch("[10,]+", factor):
        scale = float(factor.replace(",", ""))
    else:
        power = int(re.sub(r"[\s^()]", "", factor[2:].translate(_RAISED)))
        scale = 10.0 ** abs(power)
        if power < 0 or re.fullmatch("10[2-6]", factor):  # pasting lowers an exponent
            notify(f"'{text}' is taken to mean that the values were multiplied by {scale:g}.")
    return " ".join(rest.split()).strip(" ,:;"), scale


def stated_scales(
    values: list[tuple[PrintedValue, str]], words: Vocabulary, spec: PublishedSpec
) -> None:
    """Set the scale of values, each given with its metric, that have none from the spec or a label.

    It comes from a caption such as "Bias and RMSE, ×100", or from shares that lie above 1.
    """
    tables: dict[tuple[str, ...], dict[str, list[PrintedValue]]] = {}
    for value, metric in values:
        if value.scale is None:
            tables.setdefault(value.captions or (), {}).setdefault(metric, []).append(value)
    for captions, unscaled in tables.items():
        scales: dict[str, float] = {}
        for sentence in re.split(r"(?<=[.;])\s(?=[A-Za-z])|\n", "\n".join(captions)):
            if not spec.scale:
                scales |= _caption_scales(sentence, list(unscaled), words, spec.file)
        for metric, own in unscaled.items():
            typical = statistics.median_high(float(value.cell.number) for value in own)
            if metric in SHARES and metric not in scales and typical > 1:
                notify(
                    f"{spec.file}: the values of {metric} lie above 1, and are read as per cent."
                )
                scales[metric] = 100.0
            for value in own:
                value.scale = scales.get(metric)


def _caption_scales(
    sentence: str, metrics: list[str], words: Vocabulary, file: str
) -> dict[str, float]:
    """A scale is that of the metrics that the sentence names before it, or else of all."""
    if not (match := SCALE.search(sentence)):
        return {}
    scale = split_scale(sentence)[1] or 1.0
    before, anywhere = (_metrics(text, words) for text in (sentence[: match.start()], sentence))
    chosen = [metric for metric in metrics if metric in (before or anywhere or metrics)]
    shares = [metric for metric in chosen if metric in SHARES]
    mixed = 0 < len(shares) < len(chosen)
    if not (match[1] or match[2]):
        chosen = shares or [metric for metric in chosen if anywhere or len(metrics) == 1]
    elif len(SCALE.findall(sentence)) > 1 or (mixed and not re.search(r"(?i)\ball\b", sentence)):
        example = f"`scale: {{{metrics[0]}: {scale:g}}}`"
        fix = f"Say which with `scale: {scale:g}`, or as in {example}."
        raise InputError(f"cannot tell which values '{sentence[:100]}' scales. {fix}")
    if chosen:
        notify(f"{file}: by its caption, {', '.join(chosen)} is multiplied by {scale:g}.")
    return dict.fromkeys(chosen, scale)


def _metrics(text: str, words: Vocabulary) -> set[str]:
    parts = re.findall(r"\w+", text)
    phrases = [" ".join(parts[j : j + size]) for j in range(len(parts)) for size in range(1, 5)]
    return {facts["metric"] for phrase in phrases for facts in words.meanings(phrase, "metric")}


def warn_of_dropped_zeros(cells: list[Compared], file: str) -> None:
    """A spreadsheet saves 0.200 as 0.2, and the rounding would then seem 100 times as coarse."""
    groups: dict[str, list[str]] = {}
    for cell in cells:
        groups.setdefault(cell.row.metric, []).append(cell.printed)
    everything = [cell.printed for cell in cells]
    for numbers in groups.values():
        peers = numbers if len(numbers) > 1 else everything
        short, long = min(numbers, key=decimals), max(peers, key=decimals)
        keeps_zeros = any(decimals(number) > 0 and _digits(number)[-1] == 0 for number in peers)
        same_figures = len({len(_digits(number)) for number in peers}) == 1 < len(_digits(long))
        if decimals(short) < decimals(long) and not keeps_zeros and not same_figures:
            notify(
                f"{file} has {short} beside {long}, so its trailing zeros may have been dropped, "
                "which makes a match easier. Give the decimals that the paper prints under "
                f"`published`, as in `digits: {decimals(long)}`."
            )
            return


def _digits(number: str) -> tuple[int, ...]:
    return Decimal(number).as_tuple().digits
