"""Deciding a statement from the results: it holds, it fails, or the noise is too large to say."""

import ast
import itertools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from mcsim.errors import InputError
from mcsim.language.evaluate import number
from mcsim.language.expression import Expression
from mcsim.language.scope import Scope
from mcsim.metrics.lookup import Lookup
from mcsim.metrics.replications import Replications
from mcsim.spec.claims import ClaimSpec

BAND = 3.0  # Monte Carlo errors, here and in the comparison with printed values
HOLDS, FAILS, TOO_CLOSE = "holds", "fails", "too close to call"

_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)


@dataclass(frozen=True)
class Claim:
    """`tally` counts the true, false and undecided cases; `case` is the one that decides."""

    spec: ClaimSpec
    verdict: str
    tally: tuple[int, int, int]
    case: dict[str, object]
    sides: str


class _Margin(NamedTuple):
    """By how many errors an inequality holds (negative: fails), and its two sides in words.

    `and` takes the least margin, `or` the greatest, and `not` changes its sign.
    """

    z: float
    sides: str


def decide_claims(replications: Replications) -> list[Claim]:
    lookup, spec = Lookup(replications), replications.study.spec
    claims = []
    for j, claim in enumerate(spec.keys.claims):
        place = spec.place / "claims" / j
        _, cells = replications.study.select(claim, place)
        margins = []
        with place / "holds":
            expression = lookup.parse(claim.holds)
            if not expression.calls & lookup.functions:
                raise InputError("a claim must use a result, such as bias(ols, x)")
            unbound: list[Any] = [None]
            loops = claim.estimators or unbound, claim.parameters or unbound
            for cell, label, parameter in itertools.product(cells, *loops):
                scope = lookup.scope(cell, estimator=label, parameter=parameter)
                margin = _margin(expression.tree, expression, scope, lookup)
                case = cell.coordinates | {"estimator": label, "parameter": parameter}
                margins.append((margin, {key: v for key, v in case.items() if v is not None}))
        claims.append(_verdict(claim, margins))
    return claims


def _verdict(claim: ClaimSpec, margins: list[tuple[_Margin, dict[str, object]]]) -> Claim:
    (z, sides), case = (min if claim.cells == "all" else max)(margins, key=lambda m: m[0].z)
    verdict = HOLDS if z > BAND else FAILS if z < -BAND else TOO_CLOSE
    true, false = (sum(sign * margin.z > BAND for margin, _ in margins) for sign in (1, -1))
    varying = {key: v for key, v in case.items() if any(c[key] != v for _, c in margins)}
    return Claim(claim, verdict, (true, false, len(margins) - true - false), varying, sides)


def _margin(node: ast.expr, expression: Expression, scope: Scope, lookup: Lookup) -> _Margin:
    def side(part: ast.expr) -> float:
        return float(number(expression, scope, part))

    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        inner = _margin(node.operand, expression, scope, lookup)
        return _Margin(-inner.z, inner.sides)
    if isinstance(node, ast.BoolOp):
        parts = [_margin(part, expression, scope, lookup) for part in node.values]
        return (min if isinstance(node.op, ast.And) else max)(parts, key=lambda part: part.z)
    if not isinstance(node, ast.Compare) or not all(isinstance(op, _ORDERINGS) for op in node.ops):
        exact = lookup.uncertain(lambda: side(node))
        if exact.n_ok or exact.n_failed:
            raise InputError("simulated results can only be compared with <, <=, > or >=")
        return _Margin(math.inf if exact.value else -math.inf, ast.unparse(node))
    margins, sides = [], [node.left, *node.comparators]
    for op, (left, right) in zip(node.ops, itertools.pairwise(sides), strict=True):
        gap = lookup.uncertain(lambda left=left, right=right: side(left) - side(right))  # type: ignore[misc]
        margins.append(_inequality(op, side(left), side(right), gap.mcse))
    return min(margins, key=lambda margin: margin.z)


def _inequality(op: ast.cmpop, left: float, right: float, mcse: float) -> _Margin:
    ahead = left - right if isinstance(op, ast.Gt | ast.GtE) else right - left
    sides = f"{left:.4g} against {right:.4g}"
    if math.isnan(ahead) or math.isnan(mcse):
        return _Margin(0.0, "no result")
    if mcse > 0:
        return _Margin(ahead / mcse, f"{sides}, z = {ahead / mcse:.1f}")
    tie = math.isclose(left, right, rel_tol=1e-12)
    holds = isinstance(op, ast.LtE | ast.GtE) if tie else ahead > 0
    # Beyond any simulated margin, yet ordered among themselves so that the closest is reported.
    size = 1e12 * (1 + min(abs(ahead), 1e6))
    return _Margin(size if holds else -size, f"{sides}, free of Monte Carlo error")
