"""Cutting a stretch of replications into batches of samples, and placing each in its run."""

import functools
import zlib
from collections.abc import Callable, Iterator

from mcsim.fits.calls import Streams
from mcsim.fits.factors import Bases
from mcsim.fits.fitting import Fitting
from mcsim.runner.resampling import resampling_stream
from mcsim.study.design import Design
from mcsim.study.estimator import Estimator
from mcsim.study.model import Model
from mcsim.study.samples import Samples

# A batch's widest argument should stay in the processor's cache. But each batch has a cost in
# Python, so a few large samples go together even if they do not.
_VALUES, _MOST_VALUES = 2**19, 2**20
_FEW_SAMPLES, _MOST_SAMPLES = 32, 4096

Begin = Callable[[Estimator, int], str | None]
"""Announces an estimator's fit to a replication, as `Streams.begin` does."""


class Batches:
    """Results do not depend on the batches, so their size is free to follow speed and memory.

    Attributes:
        most: A further bound on the size of the next batch.
    """

    def __init__(self, design: Design, begin: Begin | None = None, singly: bool = False):
        self.design, self.begin, self.singly = design, begin, singly
        self.most, self._width = _MOST_SAMPLES, 0
        self._bases: dict[Model, Bases] = {}

    def over(self, start: int, stop: int) -> Iterator[tuple[int, Fitting]]:
        """The batches of replications start..stop-1, each with its first replication."""
        chunk, rows = self.design.chunk, self.design.size or _MOST_VALUES
        while start < stop:
            first = start // chunk
            end = min(stop, (first + max(1, self._size(rows) // chunk)) * chunk)
            drawn = self.design.draw_many(first, (end - 1) // chunk + 1)
            count, rows = drawn.shape
            end = min(end, first * chunk + count)
            while start < end:
                size, offset = min(self._size(rows), end - start), start - first * chunk
                samples = drawn if size == count else drawn.take(slice(offset, offset + size))
                yield start, (fitting := self.fitting(samples, start))
                self._width, start = max(self._width, fitting.width), start + size

    def fitting(self, samples: Samples, start: int) -> Fitting:
        return Fitting(samples, functools.partial(self._streams, start), self._base_levels)

    def _size(self, rows: int) -> int:
        """Until a batch has shown its rows and columns, they are guessed high."""
        width = max(self._width or 64, self.design.width // 2, 2)
        values = max(rows, 1) * width
        size = max(_VALUES // values, min(_FEW_SAMPLES, _MOST_VALUES // values))
        if size < self.design.chunk <= 2 * size + 1:  # not worth splitting
            size = self.design.chunk
        return max(1, min(self.most, _MOST_SAMPLES, size))

    def _streams(self, start: int, estimator: Estimator) -> Streams:
        design, begin = self.design, self.begin
        name = estimator.method.name if isinstance(estimator, Model) else "a computed entry"
        own = zlib.crc32(name.encode())
        generator = design.generator if estimator.runs_user_code else design.quick_generator
        return Streams(
            rng=lambda i: generator(1, own, start + i),
            resampling=lambda i: resampling_stream(design, start + i),
            seed=lambda i: design.seed_globally(own, start + i),
            begin=lambda i: begin(estimator, start + i) if begin else None,
            singly=self.singly,
        )

    def _base_levels(self, model: Model) -> Bases:
        """Those of the cell's first chunk, which name the contrasts of all its samples."""
        if model not in self._bases:
            streams = functools.partial(Batches(self.design)._streams, 0)
            self._bases[model] = Fitting(self.design.draw(0), streams, lambda _: {}).base_levels(
                model
            )
        return self._bases[model]
