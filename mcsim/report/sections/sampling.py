"""Where a sample's rows come from, in sentences."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from mcsim.language.expression import parse
from mcsim.report.sections.expressions import Writer
from mcsim.report.text import Text, listed
from mcsim.spec.design import DataSpec


def before_equations(writer: Writer) -> Iterator[Text]:
    design = writer.experiment.spec.design
    if design is None or not writer.experiment.spec.estimators:
        return
    size = writer.value(design.size) if design.size else ""
    if design.size and not parse(design.size).names:
        size = writer.value(round(writer.experiment.cells[0].number(design.size)))
    if design.data:
        yield _from_data(design.data, size)
        yield " These variables are then added." if design.variables else ""
        return
    if design.function:
        yield f"The study's function “{design.function}” draws the sample. "
    if size:
        yield "Each sample has ", size, " rows", ", drawn as follows." if design.variables else "."


def after_equations(writer: Writer) -> Iterator[Text]:
    design = writer.experiment.spec.design
    if design is None or not writer.experiment.spec.estimators:
        return
    if sum(parse(source).draws for source in design.variables.values()) > 1:
        yield "Each distribution shown is a separate draw."
    if design.fixed:
        names = listed(writer.value(name) for name in design.fixed)
        yield (
            "We draw ",
            names,
            " once for each scenario, and hold that draw over its replications.",
        )
    if design.keep:
        yield "Only rows with ", writer.value(design.keep, as_condition=True), " are kept."


def _from_data(data: DataSpec, size: Text) -> Text:
    file = PurePosixPath(data.file.replace("\\", "/")).name
    if data.resample is None:
        return f"Every sample starts from the same rows of the file {file}."
    units = "rows" if data.resample == "rows" else f"whole clusters, by {data.cluster},"
    how = "with" if data.replace else "without"
    if not size:
        return (
            f"Each sample draws {units} {how} replacement from the file {file}, as many as it has."
        )
    return "Each sample draws ", size, f" {units} {how} replacement from the file {file}."
