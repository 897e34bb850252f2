"""Which of an expression's names are columns of a data set."""

from collections.abc import Iterable

from mcsim.files.dataset import Dataset
from mcsim.language.maths import CONSTANTS


def columns_used(data: Dataset, names: Iterable[str]) -> list[str]:
    """The distinct `names` that stand for columns, and not for constants such as pi."""
    return [name for name in dict.fromkeys(names) if name in data.frame or name not in CONSTANTS]
