"""A report's sections, in the order in which they are read.

It follows the aims, design, estimands, methods and measures of Morris, White and Crowther (2019).
"""

from collections.abc import Mapping
from dataclasses import dataclass

from mcsim.findings import Findings
from mcsim.report.exhibits import Planned, is_apart
from mcsim.report.figures.model import Figure
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.sections import appendix, choices, claims, design, opening, printed
from mcsim.report.sections.estimands import Estimands
from mcsim.report.sections.measures import describe_measures
from mcsim.report.sections.methods import Methods
from mcsim.report.table import Table
from mcsim.report.text import sentence
from mcsim.study.study import Experiment


def compose(
    findings: Findings,
    planned: list[Planned],
    first: Figure | None,
    files: Mapping[str, bytes | str],
) -> Document:
    """`first` is the figure of the first page, and `files` has each figure's PDF."""
    spec, prose = findings.study.spec, Prose(findings)
    title = prose(spec.keys.title, spec.place / "title", lenient=True) or spec.name
    document = Document(title, spec.keys.source)
    outline = _Outline(document, prose, planned, files, Estimands(prose), Methods(prose))
    opening.open_report(document, prose)
    if first:
        outline.show(first)
    outline.exhibits("verdict")
    opening.point_ahead(document, prose)
    outline.study()
    choices.list_choices(document, prose)
    outline.results()
    outline.findings()
    document.heading("Appendix", numbered=False)
    outline.exhibits("appendix")
    appendix.add_logs(document, findings, {key for each in planned for key in each.results})
    return document


@dataclass
class _Outline:
    document: Document
    prose: Prose
    planned: list[Planned]
    files: Mapping[str, bytes | str]
    estimands: Estimands
    methods: Methods

    def study(self) -> None:
        """The experiments that are the study proper."""
        document, experiments = self.document, self._experiments(apart=False)
        document.heading("Aims")
        for text in self.prose.paragraphs("aims"):
            document.paragraph(text)
        document.drop_empty_heading()
        document.heading("Design")
        if len(experiments) == 1:
            design.describe_design(document, self.prose, experiments[0])
            design.define_symbols(document, self.prose)
        else:
            design.define_symbols(document, self.prose)
            for experiment in experiments:
                document.heading(design.title(self.prose, experiment), 2)
                design.describe_design(document, self.prose, experiment)
        document.drop_empty_heading()
        document.heading("Estimands")
        self.estimands.describe(document, experiments)
        document.drop_empty_heading()
        document.heading("Methods")
        self.methods.describe(document, experiments)
        document.drop_empty_heading()
        document.heading("Performance measures")
        describe_measures(document, self.prose)

    def results(self) -> None:
        self.document.heading("Results")
        claims.list_claims(self.document, self.prose, ours=False)
        printed.compare_printed(self.document, self.prose.findings)
        follows = self.document.blocks[-1]["kind"] != "heading"
        names = {each.experiment for each in self.planned if each.section == "results"}
        for name, experiment in self.prose.findings.study.experiments.items():
            if name in names and (len(names) > 1 or follows):
                title = design.title(self.prose, experiment) if len(names) > 1 else ""
                self.document.heading(title or "Tables and figures", 2)
            self.exhibits("results", experiment)
        self.document.drop_empty_heading()

    def findings(self) -> None:
        """What is ours and not the replicated paper's."""
        document, prose = self.document, self.prose
        document.heading("Our findings")
        for j, finding in enumerate(prose.findings.study.spec.keys.findings):
            place = prose.place / "findings" / j
            lead = sentence(prose(finding.title, place / "title"))
            document.paragraph(prose(finding.text, place / "text"), lead=lead)
        claims.list_claims(document, prose, ours=True)
        for experiment in self._experiments(apart=False):
            self.exhibits("findings", experiment)
        for experiment in self._experiments(apart=True):
            document.heading(design.title(prose, experiment), 2)
            design.describe_design(document, prose, experiment)
            design.define_symbols(document, prose, experiment)
            printed.compare_ours(document, prose.findings, experiment.name)
            self.estimands.describe(document, [experiment])
            self.methods.describe(document, [experiment])
            self.exhibits("findings", experiment)
        document.drop_empty_heading()

    def show(self, exhibit: Table | Figure) -> None:
        if isinstance(exhibit, Table):
            self.document.table(exhibit)
        elif isinstance(pdf := self.files.get(f"figures/{exhibit.name}.pdf"), bytes):
            self.document.figure(exhibit, pdf)

    def exhibits(self, section: str, experiment: Experiment | None = None) -> None:
        for each in self.planned:
            if each.section == section and (not experiment or each.experiment == experiment.name):
                self.show(each.exhibit)

    def _experiments(self, apart: bool) -> list[Experiment]:
        study = self.prose.findings.study
        return [each for name, each in study.experiments.items() if is_apart(study, name) == apart]
