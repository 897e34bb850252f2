"""All that one estimator made of a batch of samples, looked up by name."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from estimators.core.fit import Array, Fit
from mcsim.errors import InputError
from mcsim.fits.failures import NOT_FINITE, Failure
from mcsim.fits.inputs import Inputs
from mcsim.fits.parts import Part
from mcsim.language.blocks import each
from mcsim.language.scope import Scope
from mcsim.study.terms import find_term


@dataclass
class Piece:
    """A part of the fits, and where it belongs.

    Attributes:
        at: The positions of its samples in the batch. `part.members` are those in `inputs`.
        inputs: None for a computed estimator.
        void: The terms that mean another contrast here, since a factor lacks its base level.
    """

    part: Part
    at: Array
    inputs: Inputs | None = None
    void: set[str] = field(default_factory=set)

    @functools.cached_property
    def positions(self) -> list[int]:
        """Which of the estimates go with the columns of X."""
        assert self.inputs is not None
        terms = self.inputs.arguments.terms["terms"]
        if len(terms) > len(self.part.names):
            raise InputError("it has no coefficient for some of its terms, and so no fitted values")
        return self.named_positions() or list(range(len(terms)))

    def named_positions(self) -> list[int] | None:
        """None unless the names settle it. One term may have the one name that is left over."""
        assert self.inputs is not None
        names = self.part.names
        found = [find_term(term, names) for term in self.inputs.arguments.terms["terms"]]
        spare = [name for name in names if name not in found]
        if None in found and (found.count(None) > 1 or len(spare) != 1):
            return None
        return [names.index(name or spare[0]) for name in found]

    def own(self, array: Array) -> Array:
        """This piece's samples of an array of `inputs`."""
        return array if len(array) == len(self.at) else array[self.part.members]

    def scope(self) -> Scope:
        """This piece's samples, with the rows that were fitted."""
        assert self.inputs is not None
        scope, members = self.inputs.scope, self.part.members
        if len(members) == self.inputs.count:
            return replace(scope)
        own = self.inputs.samples.take(members).scope
        calls = {key: functools.partial(_of_members, f, members) for key, f in scope.calls.items()}
        rows = None if scope.rows is None else scope.rows[members]
        return replace(own, values={**scope.values, **own.values}, calls=calls, rows=rows)

    def index(self, X: Array, params: Array) -> Array:
        """x'b for X (samples, k, rows). Added term by term, to be the same in any batch."""
        total = X[:, 0] * params[:, self.positions[0], None]
        for j, position in enumerate(self.positions[1:], 1):
            total += X[:, j] * params[:, position, None]
        return total

    def fitted(self, params: Array) -> Array:
        """The fitted values at `params` for every row drawn, in use or not."""
        if self.has_own_fitted:
            return self._own_fitted()
        if self.inputs is None or self.inputs.model.formula is None:
            raise InputError("it has no formula, and so no fitted values")
        index = self.index(self.own(self.inputs.arguments.arrays["X"]), params)
        link = self.part.fit.link
        return index if link is None else link.value(index.ravel()).reshape(index.shape)

    @property
    def has_own_fitted(self) -> bool:
        """Whether the fitted values hold more than the coefficients: absorbed effects, say."""
        return (self.part.singles[0] if self.part.singles else self.part.fit).fitted is not None

    def _own_fitted(self) -> Array:
        assert self.inputs is not None and self.inputs.scope.shape is not None
        if self.part.singles:
            values = np.concatenate([fit.fitted() for fit in self.part.singles if fit.fitted])
        else:
            assert self.part.fit.fitted is not None
            values = self.part.fit.fitted().ravel()
        shape = len(self.at), self.inputs.scope.shape[1]
        if self.inputs.rows is None:
            return values.reshape(shape)
        whole = np.full(shape, np.nan)
        whole[self.own(self.inputs.rows)] = values
        return whole


@dataclass
class Outcome:
    """Arrays have an entry for each sample of the batch, and NaN where a fit has no such number.

    Attributes:
        targets: Further columns to store: what the spec's targets make of the fits.
    """

    count: int
    pieces: list[Piece] = field(default_factory=list)
    failures: dict[int, Failure] = field(default_factory=dict)
    targets: dict[str, Array] = field(default_factory=dict)

    def add(self, piece: Piece) -> None:
        self.pieces.append(piece)
        finite = np.isfinite(piece.part.fit.params)
        if not finite.all():
            for i in piece.at[~finite.all(axis=1)].tolist():
                self.failures.setdefault(i, NOT_FINITE)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for piece in self.pieces for name in piece.part.names))

    def one(self, i: int) -> Fit:
        """The fit to sample `i`, which has not failed."""
        piece = next(piece for piece in self.pieces if i in piece.at)
        return piece.part.one(piece.at.tolist().index(i))

    def estimate(self, name: str) -> Array | None:
        """A coefficient, an extra or a diagnostic. None if no fit has it."""
        found: list[tuple[Array, Array | None]]
        found = [(piece.at, piece.part.fit.params[:, j]) for piece, j in self._having(name)]
        found = found or self._extras(name, "extra")
        return self._gather(found or [(p.at, p.part.detail(name)) for p in self.pieces])

    def se(self, name: str) -> Array | None:
        found: list[tuple[Array, Array | None]] = [
            (piece.at, piece.part.fit.se[:, j])
            for piece, j in self._having(name)
            if piece.part.fit.se is not None
        ]
        return self._gather(found or self._extras(name, "extra_se"))

    def covariance(self, a: str, b: str) -> Array | None:
        if find_term(a, (b,)):
            return None if (se := self.se(a)) is None else se * se
        second = {id(piece): j for piece, j in self._having(b)}
        return self._gather(
            [
                (piece.at, piece.part.fit.cov[:, j, second[id(piece)]])
                for piece, j in self._having(a)
                if id(piece) in second and piece.part.fit.cov is not None
            ]
        )

    def df(self) -> Array:
        out = np.full(self.count, np.inf)
        for piece in self.pieces:
            out[piece.at] = piece.part.fit.df
        return out

    def _having(self, name: str) -> Iterator[tuple[Piece, int]]:
        for piece in self.pieces:
            stored = find_term(name, piece.part.names)
            if stored is not None and stored not in piece.void:
                yield piece, piece.part.names.index(stored)

    def _extras(self, name: str, kind: str) -> list[tuple[Array, Array | None]]:
        extras = [(piece.at, getattr(piece.part.fit, kind)) for piece in self.pieces]
        return [(at, values[name]) for at, values in extras if name in values]

    def _gather(self, found: list[tuple[Array, Array | None]]) -> Array | None:
        if all(values is None for _, values in found):
            return None
        out = np.full(self.count, np.nan)
        for at, values in found:
            out[at] = np.nan if values is None else values
        return out


def _of_members(read: Callable[..., Array], members: Array, *arguments: Any) -> Array:
    return each(lambda values: values[members], read(*arguments))
