"""The report's entry points."""

from functools import partial
from pathlib import Path

from studies.analysis.records import ReportData
from studies.analysis.verdicts import Analysis, analyse
from studies.report import frames
from studies.report.cautions import cautions
from studies.report.data import Report, Views
from studies.report.exports import write_data, write_fronts
from studies.report.figures import Figures
from studies.report.findings import findings
from studies.report.outline import Section
from studies.report.output import ReportFolder
from studies.report.page import PAGE, summary_html, write_page
from studies.report.questions import answer_questions
from studies.report.sections import page_sections
from studies.report.tuning_tables import tuning_findings


def write_report(data: ReportData, out: Path, *, figures: bool = True) -> Report:
    """Write report.html, results.csv, verdicts.csv, tables/, figures/ and fronts/ into `out`.

    The same data always gives the same files. Figures take most of the time; `figures=False` omits them.
    """
    analysis = analyse(data)
    folder = ReportFolder(out)
    folder.mark()
    write_data(analysis, folder)
    write_fronts(analysis, folder)
    report, sections = _compose(analysis, out, figures)
    write_page(analysis, sections, folder, findings=report.findings, warnings=report.warnings)
    folder.remove_stale_files()
    return report


def make_report(data: ReportData, out: Path) -> Report:
    """The same report, without writing or drawing anything."""
    return _compose(analyse(data), out, figures=True)[0]


def _compose(analysis: Analysis, out: Path, figures: bool) -> tuple[Report, list[Section]]:
    answers = answer_questions(analysis)
    sections = list(page_sections(analysis, answers, Figures(analysis) if figures else None))
    sentences = [*findings(analysis), *answers.findings, *tuning_findings(analysis.data)]
    warnings = cautions(analysis)
    views = Views(
        tables=frames.table_frames(analysis, sections),
        latex=frames.latex_tables(sections),
        figures=frames.figures_of(sections),
        fronts=partial(frames.front_frame, analysis),
        html=partial(summary_html, analysis, sections, out / PAGE, findings=sentences, warnings=warnings),
    )
    return Report(out / PAGE, sentences, warnings, analysis.verdicts, answers.ablation, views), sections
