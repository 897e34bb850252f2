"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

SpecFile = Annotated[Path, Argument(metavar="SPEC", help="The study's YAML file.")]
SpecOrFolder = Annotated[
    Path, Argument(metavar="SPEC|DIR", help="A spec, or a run's output folder.")
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Output folder. Default: reports/NAME.")]
Full = Annotated[bool, Option("--full", help="Use the spec's full_replications.")]
Replications = Annotated[int | None, Option(metavar="R", help="Replications of every cell.")]
Jobs = Annotated[int | None, Option(metavar="J", help="Worker processes. Default: all cores.")]
Seed = Annotated[int | None, Option(metavar="S", help="Replaces the spec's seed.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
Recompute = Annotated[
    list[str] | None,
    Option(
        metavar="[LABEL]",
        help="Replace this estimator's stored results; repeat it. Without a label: all of them.",
    ),
]


class RecomputingCommand(TyperCommand):
    """Lets --recompute go without a label, which typer has no way to declare."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        completed = []
        for argument, following in zip(args, [*args[1:], "-"], strict=False):
            is_spec = following.lower().endswith((".yaml", ".yml", ".json"))
            if argument == "--recompute" and (following.startswith("-") or is_spec):
                argument = "--recompute="
            completed.append(argument)
        return super().parse_args(ctx, completed)


def recomputed(labels: list[str] | None) -> bool | list[str]:
    """What --recompute says, as `mcsim.run` takes it."""
    if labels and "" in labels:
        return True
    return labels or False
