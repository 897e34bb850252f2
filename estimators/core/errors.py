"""The ways in which a call to an estimator ends without an estimate."""

import re
from collections.abc import Iterable
from difflib import get_close_matches


class EstimatorError(Exception):
    """Base of every exception that this package raises."""


class BadArgument(EstimatorError, ValueError):
    """The call is wrong whatever the sample: an unknown option, say, or mismatched shapes."""


class FitFailure(EstimatorError):
    """This sample gives no usable estimate. A simulation counts such fits by `reason`."""

    reason = "failed"

    def __str__(self) -> str:
        detail = super().__str__()
        return f"{self.reason}: {detail}" if detail else self.reason


class BadData(FitFailure):
    reason = "bad data"


class RankDeficient(FitFailure):
    reason = "rank deficiency"


class Separation(FitFailure):
    reason = "separation"


class EmptySample(FitFailure):
    reason = "empty sample"


class NoConvergence(FitFailure):
    reason = "no convergence"


def suggestion(name: object, valid: Iterable[object], *, typos_only: bool = False) -> str:
    """A sentence that names the valid choice nearest to `name`, or lists the choices.

    Args:
        typos_only: Guess only at a slip of the fingers. Among methods, a name that is merely
            similar is another method: `gls` and `ols`, or `hac` and `hc3`.
    """
    choices = [str(choice) for choice in valid]
    folded = {choice.lower(): choice for choice in choices}
    typed = str(name).lower()
    close = [choice for choice in folded if _plain(choice) == _plain(typed)]
    close += [choice for choice in folded if _is_swap(typed, choice)]
    close += [choice for choice in folded if _is_slip(typed, choice)]
    if not close and not typos_only:
        close = get_close_matches(typed, folded, n=1, cutoff=0.55)
    if close:
        return f"Did you mean '{folded[close[0]]}'?"
    if not choices:
        return "There is none to choose from."
    most = 60 if typos_only else 25
    return f"Choose from: {', '.join(choices[:most])}{', ...' if len(choices) > most else ''}."


def _plain(word: str) -> str:
    """`word` without what separates its parts."""
    return re.sub(r"(?<=\w)[-_ ](?=\w)", "", word)


def _is_swap(typed: str, choice: str) -> bool:
    """Whether two neighbouring characters have changed places."""
    if len(typed) != len(choice):
        return False
    return any(
        typed[:j] + typed[j + 1] + typed[j] + typed[j + 2 :] == choice
        for j in range(len(typed) - 1)
    )


def _is_slip(typed: str, choice: str) -> bool:
    """Whether one letter is doubled, lost, added or mistyped.

    First letters and digits tell methods apart (`ologit`, `lpm_gls`, `hc4`), so these must agree.
    In a short word only a doubled letter or a neighbouring key counts.
    """
    if abs(len(typed) - len(choice)) > 1 or typed == choice:
        return False
    j = 0
    while typed[j : j + 1] == choice[j : j + 1]:
        j += 1
    short, long = sorted((typed, choice), key=len)
    if j == 0 or not long[j].isalpha() or not long[j - 1].isalnum():
        return False
    if len(short) < len(long):
        doubled = long[j] == long[j - 1]
        return short[j:] == long[j + 1 :] and (doubled or len(long) > 4)
    if short[j + 1 :] != long[j + 1 :] or not short[j].isalpha():
        return False
    return len(long) > 4 or _are_neighbours(short[j], long[j])


def _are_neighbours(a: str, b: str) -> bool:
    """Whether two keys touch on a QWERTY keyboard."""
    lines = "qwertyuiop asdfghjkl zxcvbnm qaz wsx edc rfv tgb yhn ujm ik ol"
    diagonals = " wa esz rdx tfc ygv uhb ijn okm pl"
    return a + b in lines + diagonals or b + a in lines + diagonals
