"""Writing a study's output folder."""

import contextlib
from pathlib import Path

from mcsim import status
from mcsim.findings import Findings
from mcsim.report import records
from mcsim.report.exhibits import plan_exhibits
from mcsim.report.figures.model import Figure
from mcsim.report.formats import to_csv, to_markdown
from mcsim.report.latex import to_latex
from mcsim.report.outline import compose
from mcsim.report.sections.opening import opening_figure
from mcsim.report.table import Table
from mcsim.store.disk import write_atomically
from mcsim.store.manifest import FOLDER

Files = dict[str, bytes | str]


def write_report(findings: Findings, out: Path, documents: bool = True) -> None:
    """The CSV files and, with `documents`, the tables, figures and PDF."""
    files: Files = {"summary.csv": records.summary(findings).csv()}
    for comparison in findings.comparisons:
        name = "_".join(filter(None, ["comparison", comparison.name]))
        files[f"{name}.csv"] = records.comparison(comparison).csv()
    if findings.claims:
        files["claims.csv"] = records.claims(findings).csv()
    if findings.failures:
        files["failures.csv"] = records.failures(findings).csv()
    write_files(out, files)
    if documents:
        write_files(out, made := document_files(findings))
        files |= made
    _remove_outdated(out, list(files))


def document_files(findings: Findings) -> Files:
    """What goes in tables/ and figures/, and report.pdf, by path."""
    planned, first = plan_exhibits(findings), opening_figure(findings)
    exhibits = [each.exhibit for each in planned]
    files = _exhibit_files([first, *exhibits] if first else exhibits)
    with status.doing("typesetting the PDF"):
        files["report.pdf"] = compose(findings, planned, first, files).render()
    return files


def check_report(findings: Findings) -> None:
    """Raise any fault in the spec's tables, figures and prose, without drawing or typesetting."""
    compose(findings, plan_exhibits(findings), None, {})
    records.claims(findings)


def _exhibit_files(exhibits: list[Table | Figure]) -> Files:
    """Each table as LaTeX, Markdown and CSV, and each figure as PDF and PNG, by path."""
    files: Files = {}
    for exhibit in status.counted("making tables and figures", exhibits):
        if isinstance(exhibit, Table):
            forms = {"tex": to_latex, "md": to_markdown, "csv": to_csv}
            files |= {f"tables/{exhibit.name}.{ext}": form(exhibit) for ext, form in forms.items()}
        else:
            # Imported here because matplotlib is slow to load, and many commands draw nothing.
            from mcsim.report.figures.draw import render

            files |= {
                f"figures/{exhibit.name}.{ext}": data for ext, data in render(exhibit).items()
            }
    return files


def write_files(out: Path, files: Files) -> None:
    for name, content in files.items():
        write_atomically(out / name, content)


def _remove_outdated(out: Path, written: list[str]) -> None:
    """Delete what an earlier report wrote and this one did not, and nothing else."""
    ledger = out / FOLDER / "outputs.txt"
    with contextlib.suppress(OSError, ValueError):
        for name in set(ledger.read_text(encoding="utf-8").splitlines()) - set(written):
            if (out / name).resolve().parent in [
                (out / sub).resolve() for sub in ("", "tables", "figures")
            ]:
                (out / name).unlink(missing_ok=True)
    write_atomically(ledger, "\n".join(written) + "\n")
