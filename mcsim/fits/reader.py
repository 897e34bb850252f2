"""`estimate`, `se`, `covariance`, `fitted` and `residual`: how expressions read earlier fits."""

import ast
import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from estimators.core.errors import BadArgument, suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.fits.failures import Failure
from mcsim.fits.outcome import Outcome, Piece
from mcsim.language.functions import READERS
from mcsim.study.terms import block_terms, find_term


class Shift(NamedTuple):
    """One estimate moved by `step` (samples,), for a derivative."""

    label: str
    term: str
    step: Array


@dataclass
class Reader:
    """Reads the `outcomes` of a batch, or of its samples `members`.

    Attributes:
        failures: The samples of the batch in which a fit has failed or lacks what was read.
        taken: The names of users' functions, which win.
    """

    outcomes: dict[str, Outcome]
    failures: dict[int, Failure] = field(default_factory=dict)
    members: Array | slice = field(default_factory=lambda: slice(None))
    shift: Shift | None = None
    taken: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        if not self.failures:
            for outcome in reversed(self.outcomes.values()):
                self.failures.update(outcome.failures)

    @property
    def calls(self) -> dict[str, Callable[..., Any]]:
        """For a `Scope`."""
        names = READERS.keys() - self.taken if self.outcomes else ()
        return {name: functools.partial(self._call, name) for name in names}

    def shifted(self, label: str, term: str, step: Array) -> "Reader":
        return replace(self, shift=Shift(label, term, step))

    def lost(self, shape: tuple[int, ...]) -> Array | None:
        """The rows that have no fitted value because of a lag, as a lag itself has none."""
        lost = None
        for piece in (piece for outcome in self.outcomes.values() for piece in outcome.pieces):
            if piece.inputs and piece.inputs.lost is not None:
                lost = np.zeros(shape, bool) if lost is None else lost
                lost[piece.at] |= piece.own(piece.inputs.scope.spread(piece.inputs.lost))
        return lost

    def estimate(self, label: str, term: str) -> Array:
        values = self._found(label, self.outcomes[label].estimate(term), term, term)
        if self.shift and self.shift.label == label and find_term(term, (self.shift.term,)):
            return values + self.shift.step[:, None]
        return values

    def se(self, label: str, term: str) -> Array:
        self.estimate(label, term)
        values = self.outcomes[label].se(term)
        return self._found(label, values, f"a standard error of {term}")

    def covariance(self, label: str, a: str, b: str) -> Array:
        self.estimate(label, a)
        self.estimate(label, b)
        values = self.outcomes[label].covariance(a, b)
        return self._found(label, values, f"the covariance of {a} and {b}")

    def fitted(self, label: str) -> Array:
        return self._rows(label, lambda piece: piece.fitted(self._params(label, piece)))

    def residual(self, label: str) -> Array:
        def residuals(piece: Piece) -> Array:
            fitted = piece.fitted(self._params(label, piece))
            assert piece.inputs is not None
            if "y" not in piece.inputs.arguments.arrays:
                raise InputError("its formula has no outcome, and so no residuals")
            return piece.own(piece.inputs.arguments.arrays["y"]) - fitted

        return self._rows(label, residuals)

    def _call(self, name: str, node: ast.Call, value: Any) -> Array | list[Array]:
        """Where the term is a block's name, there is a list with an entry for each column."""
        read, (label, *terms) = getattr(self, name), map(value, node.args)
        if len(terms) == 1 and (columns := block_terms(terms[0], self.outcomes[label].names)):
            return [read(label, column)[self.members] for column in columns]
        return read(label, *terms)[self.members]

    def _params(self, label: str, piece: Piece) -> Array:
        params = piece.part.fit.params
        if not self.shift or self.shift.label != label or self.shift.term not in piece.part.names:
            return params
        if piece.has_own_fitted:
            raise InputError("the delta method cannot follow absorbed effects; use a bootstrap")
        params = params.copy()
        params[:, piece.part.names.index(self.shift.term)] += self.shift.step[piece.at]
        return params

    def _rows(self, label: str, of_piece: Callable[[Piece], Array]) -> Array:
        outcome, whole = self.outcomes[label], None
        for piece in outcome.pieces:
            try:
                values = of_piece(piece)
                if not piece.has_own_fitted and piece.named_positions() is None:
                    raise InputError(
                        f"its estimates ({', '.join(piece.part.names[:6])}) are not named by the "
                        "formula's terms, so fitted values would be a guess. Name them so"
                    )
            except InputError as error:
                raise InputError(f"of '{label}': {error.cause}") from None
            if len(values) == outcome.count:
                return values
            if whole is None:
                whole = np.full((outcome.count, values.shape[1]), np.nan)
            whole[piece.at] = values
        return np.full((outcome.count, 1), np.nan) if whole is None else whole

    def _found(self, label: str, values: Array | None, what: str, term: str | None = None) -> Array:
        """`values` as a column. A sample whose fit does not report them fails."""
        outcome = self.outcomes[label]
        if values is None:
            values = np.full(outcome.count, np.nan)
        for piece in outcome.pieces if np.isnan(values).any() else ():
            cause: Failure = BadArgument(f"'{label}' does not report {what}")
            if term is not None:
                known = (*piece.part.names, *piece.part.fit.extra)
                cause = BadArgument(f"'{label}' reports no '{term}'. {suggestion(term, known)}")
                if find_term(term, known):
                    cause = f"not finite: '{label}' has no valid estimate of {term}"
            for i in piece.at[np.isnan(values[piece.at])].tolist():
                self.failures.setdefault(i, cause)
        return values[:, None]
