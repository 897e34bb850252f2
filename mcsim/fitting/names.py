"""The columns of a data set that a model names, and whether it means numbers or labels."""

import ast
from collections.abc import Iterable, Iterator

from mcsim.files.dataset import Dataset
from mcsim.language.maths import CONSTANTS
from mcsim.study.model import CLUSTERS, Model


def columns_used(data: Dataset, names: Iterable[str]) -> list[str]:
    """The distinct `names` that stand for columns, and not for constants such as pi."""
    return [name for name in dict.fromkeys(names) if name in data.frame or name not in CONSTANTS]


def with_labels(model: Model, data: Dataset) -> Dataset:
    """The data, with labels in the columns that the model groups by or compares with a word.

    A column of text that stands as a term by itself must be fit to be a factor.
    """
    factors = [factor for matrix in model.matrices.values() for factor in matrix.factors]
    plain = [f.tree for f in factors if not f.categorical]
    terms = columns_used(data, (tree.id for tree in plain if isinstance(tree, ast.Name)))
    for name in terms:
        data.require_factor(name)
    trees = [factor.tree for factor in factors if factor.categorical]
    for key, expression in model.columns.items():
        option = model.method.options.get(key.split(" ")[0])
        if key == CLUSTERS or (option is not None and option.kind == "groups"):
            trees.append(expression.tree)
    for expression in model.expressions:
        trees += _compared_with_words(expression.tree)
    names = columns_used(data, (tree.id for tree in trees if isinstance(tree, ast.Name)))
    return data.with_labels(name for name in names if name not in terms)


def _compared_with_words(tree: ast.expr) -> Iterator[ast.expr]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            constants = [part.value for part in ast.walk(node) if isinstance(part, ast.Constant)]
            if any(isinstance(value, str) for value in constants):
                yield from (node.left, *node.comparators)
