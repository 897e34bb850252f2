"""How the language's names, operators and functions look in Typst maths."""

import ast

from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.report.text import Symbol, printable, symbol

OR, AND, COMPARE, SUM, PRODUCT, POWER, ATOM = range(7)

Bound = tuple[str, int]  # the source, and how tightly it binds

SIGNS: dict[type, str] = {
    ast.Eq: "=",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.In: "in",
    ast.NotIn: "in.not",
    ast.Add: "+",
    ast.Sub: "-",
}
FORMS = {
    ("sqrt", 1): "sqrt({0})",
    ("abs", 1): "abs({0})",
    ("floor", 1): "floor({0})",
    ("ceil", 1): "ceil({0})",
    ("I", 1): "({0})",
    ("row", 0): "i",
    ("normal", 0): "cal(N)(0, 1)",
    ("uniform", 0): "cal(U)(0, 1)",
    ("normal_cdf", 1): "Phi({0})",
    ("normal_pdf", 1): "phi.alt({0})",
    ("normal_quantile", 1): "Phi^(-1) ({0})",
    ("logistic_cdf", 1): "Lambda({0})",
    ("uniform", 2): "cal(U)({0}, {1})",
    ("chi_square", 1): "chi^2_({0})",
    ("student_t", 1): "t_({0})",
    ("f", 2): "F_({0}, {1})",
    ("sequence", 1): "(1, dots, {0})",
    ("exponential", 1): 'op("Exp")("mean" {0})',
    ("multivariate_normal", 2): "cal(N)({0}, {1})",
    ("clip", 3): "min(max({0}, {1}), {2})",
}
_FUNCTIONS = {"smallest": "min", "largest": "max", "covariance": "cov"}
_CONSTANTS = {"inf": "infinity", "nan": '"missing"', "p_value": "p"}


def name_of(name: str) -> str:
    found = symbol(name)
    if not isinstance(found, Symbol):
        return _CONSTANTS.get(name) or f"italic({quoted(name)})"
    subscript = found.subscript if found.subscript.isdigit() else " ".join(found.subscript)
    return f"{found.letter}_({subscript})" if subscript else found.letter


def function_name(name: str) -> str:
    """A built-in function, upright. A distribution is capitalised."""
    if name in DISTRIBUTIONS:
        name = name.replace("_", " ").capitalize()
    return f"op({quoted(_FUNCTIONS.get(name, name))})"


def quoted(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'
