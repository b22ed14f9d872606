"""The report as one HTML file that loads nothing."""

import base64
from dataclasses import dataclass, field, replace

from markupsafe import Markup

from fmeaflow.model.finding import Finding
from fmeaflow.model.look import Logo, Look
from fmeaflow.model.progress import report_progress
from fmeaflow.model.quantity import Measure, Profile
from fmeaflow.model.results import Analysis
from fmeaflow.model.what_if import MAX_MONITORS, MAX_STEPS
from fmeaflow.report.charts.matrices import matrices
from fmeaflow.report.fonts import font_faces
from fmeaflow.report.html import fmea_view
from fmeaflow.report.html.environment import render_template
from fmeaflow.report.html.interactive import script_of
from fmeaflow.report.i18n.language import t, use_language
from fmeaflow.report.paper import PAPERS
from fmeaflow.report.text import figures, summary
from fmeaflow.report.text.fixes import fixes_of
from fmeaflow.report.text.top_events import ranked_tops
from fmeaflow.report.text.workings import with_estimates_joined, workings_of
from fmeaflow.report.trees.atlas import MAX_SHEETS_PER_TREE, Atlas, draw_atlas
from fmeaflow.report.trees.folding import MAX_ROWS_DRAWN

PRINTED_ROWS = 1000
PRINTED_FINDINGS = 200
_PRINTED_RANKS = 10


def _data_uri(logo: Logo) -> str:
    """Embed a logo for an img element, where an SVG can run no script and style nothing but itself."""
    return f"data:{logo.media_type};base64,{base64.b64encode(logo.data).decode()}"


def _with_warnings(analysis: Analysis, warnings: tuple[Finding, ...]) -> Analysis:
    """Add the warnings that arose while printing, and count them on the first page."""
    conclusion = replace(analysis.conclusion, other_warnings=analysis.conclusion.other_warnings + len(warnings))
    return replace(analysis, findings=(*warnings, *analysis.findings), conclusion=conclusion)


@dataclass
class HtmlReport:
    """The report of one analysis. Its trees are drawn once, and it can be rendered for the screen or for print."""

    analysis: Analysis
    look: Look = field(default_factory=Look)

    def __post_init__(self) -> None:
        self._atlases: dict[bool, Atlas] = {}
        self._plain_print = ""
        with use_language(self.look.language):
            self._workings = workings_of(self.analysis)

    def _atlas(self, for_print: bool) -> Atlas:
        """Draw the trees once. Print has drawings of its own only if a tree is long enough to be folded."""
        fold = for_print and len(self.analysis.study.fmea) > MAX_ROWS_DRAWN
        if fold not in self._atlases:
            report_progress("Drawing the trees")
            is_rescaled = self.look.monitor_style == "rescaled"
            with use_language(self.look.language):
                self._atlases[fold] = draw_atlas(self.analysis, is_rescaled, PAPERS[self.look.paper].sheet_width, fold)
        return self._atlases[fold]

    def render(
        self, for_print: bool = False, pages: dict[str, int] | None = None, more_findings: tuple[Finding, ...] = ()
    ) -> str:
        """Render the page. `pages` gives each anchor's page, for a printer that cannot work that out itself."""
        if not for_print or pages is not None or more_findings:
            return self._rendered(for_print, pages, more_findings)
        # The PDF and the Word report start from the same page.
        self._plain_print = self._plain_print or self._rendered(True, None, ())
        return self._plain_print

    def _rendered(self, for_print: bool, pages: dict[str, int] | None, more_findings: tuple[Finding, ...]) -> str:
        atlas = self._atlas(for_print)
        report_progress("Writing the report")
        analysis = _with_warnings(self.analysis, more_findings)
        study = analysis.study
        settings = study.settings
        max_rows = PRINTED_ROWS if for_print else None
        with use_language(self.look.language):
            return render_template(
                "report.html",
                self.look.templates,
                look=self.look,
                paper=PAPERS[self.look.paper],
                logo=_data_uri(self.look.logo) if self.look.logo else "",
                analysis=analysis,
                study=study,
                settings=settings,
                title=settings.title or study.file_name.rpartition(".")[0] or t("Safety analysis"),
                per_hour=settings.measure is Measure.FREQUENCY,
                unit=figures.unit_of(settings),
                has_profile=settings.profile != Profile(),
                tops=ranked_tops(analysis),
                verdict=summary.verdict_of(analysis),
                fixes=fixes_of(analysis),
                atlas=atlas,
                most_sheets=MAX_SHEETS_PER_TREE,
                rescaled=self.look.monitor_style == "rescaled",
                ranking=fmea_view.ranking(
                    analysis.fmea, settings.scale, most=_PRINTED_RANKS if for_print else fmea_view.MAX_RANKED
                ),
                failure_modes={row.id: row.failure_mode for row in study.fmea},
                matrices=matrices(analysis.fmea, settings.scale),
                actions=fmea_view.actions(analysis.fmea, analysis.diagnosis_fmea),
                worksheet=fmea_view.worksheet(analysis.fmea, settings.scale, max_rows),
                diagnosis_worksheet=fmea_view.worksheet(analysis.diagnosis_fmea, settings.scale, max_rows),
                workings=with_estimates_joined(analysis, self._workings) if for_print else self._workings,
                most_rows=max_rows,
                most_findings=PRINTED_FINDINGS if for_print else None,
                for_print=for_print,
                pages=pages,
                script=None if for_print else script_of(analysis),
                slider_limits=(MAX_MONITORS, MAX_STEPS),
                font_faces=Markup(font_faces()),
            )
