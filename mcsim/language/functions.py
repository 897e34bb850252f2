"""The functions that an expression may call, and how each is called."""

import ast
import inspect
import re
from collections.abc import Callable
from typing import Any

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.maths import MATHS
from mcsim.language.permutation import PERMUTATIONS
from mcsim.language.series import SERIES
from mcsim.language.syntax import Word
from mcsim.language.user import FUNCTIONS

# These read an earlier fit, and the scope supplies them. Their arguments are labels and terms.
READERS: dict[str, Callable[..., Any]] = {
    "estimate": lambda label, term: None,
    "se": lambda label, term: None,
    "covariance": lambda label, a, b: None,
    "fitted": lambda label: None,
    "residual": lambda label: None,
}
_FORMS: dict[str, Callable[..., Any]] = {"where": lambda condition, a, b: None, "I": lambda x: None}
_ALL = _FORMS | READERS | MATHS | SERIES | DISTRIBUTIONS

BUILT_IN = set(_ALL)
RANDOM = {*DISTRIBUTIONS, *PERMUTATIONS}

# What R and Stata call things, for suggestions.
_HABITS = {"factor": "C", "as.factor": "C", "ln": "log", "ifelse": "where", "cond": "where"}
_HABITS |= {"rnorm": "normal", "runif": "uniform", "rexp": "exponential", "rt": "student_t"}
_HABITS |= {"pnorm": "normal_cdf", "qnorm": "normal_quantile", "plogis": "logistic_cdf"}
_HABITS |= {"std": "sd", "cor": "corr", "sample": "permute", "shuffle": "permute", "len": "count"}
_HABITS |= {"is.na": "is_missing", "isnan": "is_missing", "missing": "is_missing", "n": "count"}
_HABITS |= {"coef": "estimate", "resid": "residual", "predict": "fitted", "vcov": "covariance"}
_HABITS |= {"range": "sequence", "seq": "sequence", "truncnorm": "truncated_normal"}
_SPELT_OUT = {
    "diff": "Write x - lag(x), and in a formula I(x - lag(x)).",
    "scale": "Write (x - mean(x)) / sd(x).",
    "poly": "Write the powers out: x + I(x**2).",
    "ntile": "For five groups, write ceil(5 * rank(x) / count()).",
}


def callee(node: ast.Call) -> str:
    """The name of the function called, without the `np.` that habit puts before it."""
    assert isinstance(node.func, ast.Name)
    return node.func.id.removeprefix("np.").removeprefix("numpy.")


def function_of(node: ast.Call) -> str:
    """The built-in function called. The min or max of one thing is a summary of the sample."""
    name = callee(node)
    alone = len(node.args) == 1 and all(word.arg != "b" for word in node.keywords)
    if alone and name in ("min", "max") and not isinstance(node.args[0], ast.List):
        return "smallest" if name == "min" else "largest"
    return name


def signature(name: str) -> inspect.Signature:
    """How an expression calls the function `name`."""
    if name in FUNCTIONS:
        return FUNCTIONS[name].signature
    supplied = 2 if name in DISTRIBUTIONS else 1 if name in SERIES else 0
    parameters = list(inspect.signature(_ALL[name]).parameters.values())[supplied:]
    return inspect.Signature([p.replace(annotation=p.empty) for p in parameters])


def check_call(node: ast.Call, special: frozenset[str]) -> str:
    """The name of the function that `node` calls, if it exists and takes these arguments."""
    if not isinstance(node.func, ast.Name) or any(word.arg is None for word in node.keywords):
        raise InputError("only named functions can be called, and with plain arguments")
    keywords = {str(word.arg): None for word in node.keywords}
    if len(keywords) < len(node.keywords):
        raise InputError(f"{callee(node)}: an argument is given twice")
    written = callee(node)
    if written in special:
        return written
    if written not in BUILT_IN and written not in FUNCTIONS:
        known = sorted(BUILT_IN | FUNCTIONS.keys() | special)
        ours = _HABITS.get(written, written.removeprefix("random."))
        hint = _SPELT_OUT.get(written) or suggestion(ours, [*known, "C"])
        raise InputError(f"unknown function '{written}'. {hint}")
    name = written if written in FUNCTIONS else function_of(node)
    try:
        signature(name).bind(*node.args, **keywords)
        reads = name in READERS and name not in FUNCTIONS
        if reads and (keywords or not all(map(_is_word, node.args))):
            raise TypeError("its arguments are plain labels and terms")
    except TypeError as error:
        usage = f"{written}{signature(name)}"
        raise InputError(f"{written}: {error}. It is called as {usage}") from None
    return name


def _is_word(node: Any) -> bool:
    value = getattr(node, "value", None)
    return isinstance(value, Word) and not re.match(r"(label|term|a|b)\s*=", value)
