"""The report as one HTML file that loads nothing."""

from dataclasses import dataclass, field, replace
from functools import cache

import jinja2
from markupsafe import Markup

from fmeaflow.files import bundled
from fmeaflow.model.finding import Finding, counted, listing
from fmeaflow.model.look import Look
from fmeaflow.model.place import column_letter
from fmeaflow.model.progress import report_progress
from fmeaflow.model.quantity import Measure, Profile
from fmeaflow.model.results import Analysis
from fmeaflow.report import charts, design_plots, design_text, figures, fmea_view, plots, summary
from fmeaflow.report.fixes import fixes_of
from fmeaflow.report.fonts import font_faces
from fmeaflow.report.matrices import matrices
from fmeaflow.report.sheet_readings import role_name, row_ranges, rows_by_reason
from fmeaflow.report.trees.atlas import MOST_SHEETS_A_TREE, draw_atlas
from fmeaflow.report.workings import working_widths, workings_of
from fmeaflow.version import __version__

PRINTED_ROWS = 1000
PRINTED_FINDINGS = 200


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(bundled("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        figure=figures.figure,
        plain=figures.plain,
        signed=figures.signed,
        percent=figures.percent,
        counted=counted,
        listing=listing,
        column_letter=column_letter,
        role_name=role_name,
        row_ranges=row_ranges,
        rows_by_reason=rows_by_reason,
        css_string=_css_string,
        get=lambda holder, key: holder.get(key) if isinstance(holder, dict) else getattr(holder, key, None),
    )
    environment.globals.update(
        charts=charts,
        plots=plots,
        design_plots=design_plots,
        design_text=design_text,
        summary=summary,
        fmea_view=fmea_view,
        telling_digits=figures.telling_digits,
        working_widths=working_widths,
        version=__version__,
    )
    return environment


def _css_string(text: str) -> Markup:
    """Users' text inside a style sheet, where HTML escapes mean nothing."""
    return Markup('"' + "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in text) + '"')


@dataclass
class HtmlReport:
    """Draws once, and renders for the screen or for print."""

    analysis: Analysis
    look: Look = field(default_factory=Look)

    def __post_init__(self) -> None:
        report_progress("Drawing the trees")
        self._atlas = draw_atlas(self.analysis, self.look.monitor_style == "rescaled")
        self._workings = workings_of(self.analysis)

    def render(
        self, for_print: bool = False, pages: dict[str, int] | None = None, more_findings: tuple[Finding, ...] = ()
    ) -> str:
        """`pages` gives each anchor's page, for a printer that cannot work that out itself."""
        report_progress("Writing the report")
        analysis = replace(self.analysis, findings=(*more_findings, *self.analysis.findings))
        study = analysis.study
        settings = study.settings
        most = PRINTED_ROWS if for_print else None
        return (
            _environment()
            .get_template("report.html")
            .render(
                analysis=analysis,
                study=study,
                settings=settings,
                title=settings.title or study.file_name.rpartition(".")[0] or "Safety analysis",
                per_hour=settings.measure is Measure.FREQUENCY,
                unit=figures.unit_of(settings),
                has_profile=settings.profile != Profile(),
                tops=analysis.top_events,
                verdict=summary.verdict_of(analysis),
                fixes=fixes_of(analysis),
                atlas=self._atlas,
                most_sheets=MOST_SHEETS_A_TREE,
                rescaled=self.look.monitor_style == "rescaled",
                ranking=fmea_view.ranking(analysis.fmea, settings.scale),
                matrices=matrices(analysis.fmea, settings.scale),
                worksheet=fmea_view.worksheet(analysis.fmea, settings.scale, most),
                diagnosis_worksheet=fmea_view.worksheet(analysis.diagnosis_fmea, settings.scale, most),
                workings=self._workings,
                most_rows=most,
                most_findings=PRINTED_FINDINGS if for_print else None,
                pages=pages,
                font_faces=Markup(font_faces()),
            )
        )
