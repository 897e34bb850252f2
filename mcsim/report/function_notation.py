"""Calls of functions in mathematical notation, as Typst maths."""

import ast
from typing import TYPE_CHECKING

from mcsim.language.calls import named
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.functions import READERS, callee
from mcsim.language.series import SERIES
from mcsim.report.signs import ATOM, FORMS, POWER, PRODUCT, SUM, Bound, function_name, quoted

if TYPE_CHECKING:
    from mcsim.report.notation import Writer

FIT_SYMBOLS = {"estimate": "hat(beta)", "fitted": "hat(y)", "residual": "hat(e)"}


def call(writer: "Writer", node: ast.Call) -> Bound:
    name = writer.expression.function(node)
    if name is None:
        return f"op({quoted(callee(node))})({_arguments(writer, node.args, node.keywords)})", ATOM
    if name in READERS:
        return _of_fit(writer, name, node)
    if name in SERIES and name != "row":
        return _across_rows(writer, name, named(node))
    law, _, kind = name.rpartition("_")
    if (
        law in DISTRIBUTIONS
        and node.args
        and (node.keywords or (name, len(node.args)) not in FORMS)
    ):
        inverse = "^(-1)" if kind == "quantile" else ""
        shown = _plain(writer, law, node.args[1:], node.keywords)[0]
        return f"F_({shown}){inverse} ({writer.at(node.args[0], SUM)})", POWER
    return _plain(writer, name, node.args, node.keywords)


def _of_fit(writer: "Writer", name: str, node: ast.Call) -> Bound:
    """What is read from a fit, with the fit's label as a subscript."""
    label, *terms = (str(getattr(argument, "value", "")) for argument in node.args)
    of = f" ({', '.join(map(writer.term, terms))})" if terms else ""
    sign = FIT_SYMBOLS.get(name) or function_name(name)
    return f"{sign}_({quoted(writer.labels.get(label, label))}){of}", POWER


def _plain(writer: "Writer", name: str, args: list[ast.expr], keywords: list[ast.keyword]) -> Bound:
    shown = [writer.at(argument, SUM) for argument in args]
    cov = args[-1] if name == "multivariate_normal" and len(args) == 2 else None
    if isinstance(cov, ast.Call) and writer.expression.function(cov) == "exchangeable" and cov.args:
        common = writer.at(cov.args[0], SUM)
        return f'cal(N)({shown[0]}, 1) quad "with correlation" thick {common}', SUM
    if not keywords and (form := FORMS.get((name, len(args)))):
        return form.format(*shown), POWER if "_(" in form else ATOM
    match name, args, keywords:
        case "where", [test, a, b], []:
            return writer.cases(test, a, b)
        case "normal", [_, sd], []:
            return f"cal(N)({shown[0]}, {_squared(writer, sd)})", ATOM
        case "toeplitz", [rho], []:
            return f"[{writer.at(rho, ATOM)}^abs(j - l)]", ATOM
        case "exchangeable", [rho], []:
            return f"[{writer.at(rho, ATOM)}^(bb(1) [j != l])]", ATOM
        case "choice", [ast.List(elts=values)], []:
            return f"cal(U) {{{writer.listed(values)}}}", ATOM
    return f"{function_name(name)}({_arguments(writer, args, keywords)})", ATOM


def _squared(writer: "Writer", sd: ast.expr) -> str:
    if isinstance(sd, ast.Call) and writer.expression.function(sd) == "sqrt" and sd.args:
        return writer.at(sd.args[0], SUM)
    return "1" if writer.at(sd, SUM) == "1" else f"{writer.at(sd, ATOM)}^2"


def _arguments(writer: "Writer", args: list[ast.expr], keywords: list[ast.keyword]) -> str:
    pairs = [f"{quoted(str(word.arg))} = {writer.at(word.value, SUM)}" for word in keywords]
    return ", ".join([*(writer.at(argument, SUM) for argument in args), *pairs])


def _across_rows(writer: "Writer", name: str, given: dict[str, ast.expr]) -> Bound:
    """As in mean(y | d = 1 by firm)."""
    by, where, cluster = (given.pop(key, None) for key in ("by", "where", "cluster"))
    groups = "" if by is None else _keys(writer, by)
    x = given.get("x")
    if name == "lag" and x is not None:
        return _lag(writer, x, given, groups), POWER
    if name == "first" and x is not None and where is None and _is_draw(writer, x):
        each = f'"for each" thick {groups}' if groups else '"a sample"'
        return f'[{writer.at(x, SUM)}, thick "one draw" thick {each}]', ATOM
    if name == "cumsum" and isinstance(x, ast.Name) and where is None and by is None:
        return f"sum_(j <= i) {_indexed(writer.name(x.id), 'j')}", PRODUCT
    if name == "cumsum" and x is not None and where is None and by is None:
        return f"sum_(j <= i) [{writer.at(x, SUM)}]_j", PRODUCT
    if name == "sum" and x is not None and (by is None or where is None):
        over = f'_("same" thick {groups})' if groups else ""
        if where is not None:
            over = f"_({writer.logic(where)[0]})"
        return f"sum{over} {writer.at(x, PRODUCT)}", SUM
    write = writer.logic if name == "count" else writer.value
    parts = [", ".join(write(argument)[0] for argument in given.values())]
    if name == "assign":
        units = '"rows"' if cluster is None else f'"values of" thick {_keys(writer, cluster)}'
        within = f'thick "of each" thick {groups}' if groups else ""
        return f'bb(1) ["among" thick {parts[0]} thick "random" thick {units} {within}]', ATOM
    if where is not None:
        parts.append(f"{'mid(|)' if parts[0] else ''} {writer.logic(where)[0]}")
    if cluster is not None:
        parts.append(f'"across" thick {_keys(writer, cluster)}')
    if groups:
        parts.append(f'"by" thick {groups}')
    return f"{function_name(name)}({' thick '.join(filter(None, parts))})", ATOM


def _lag(writer: "Writer", x: ast.expr, given: dict[str, ast.expr], groups: str) -> str:
    """Within groups the index is a period, t, and otherwise the row, i."""
    back = writer.at(given["k"], PRODUCT) if "k" in given else "1"
    index = f"{groups}, t - {back}" if groups else f"i - {back}"
    lagged = _indexed(writer.at(x, ATOM), index)
    if "start" not in given:
        return lagged
    return f'{lagged} thin ["from" thick {writer.at(given["start"], SUM)}]'


def _indexed(stem: str, index: str) -> str:
    return f"({stem})_({index})" if "_(" in stem and stem[0] != "(" else f"{stem}_({index})"


def _keys(writer: "Writer", node: ast.expr) -> str:
    return writer.listed(node.elts if isinstance(node, ast.List) else [node])


def _is_draw(writer: "Writer", node: ast.expr) -> bool:
    return writer.expression.function(node) in DISTRIBUTIONS
