"""The report's entry points."""

from functools import partial
from pathlib import Path

from studies.analysis.records import ReportData
from studies.analysis.verdicts import Analysis, analyse
from studies.report import frames
from studies.report.answer import standings_table, tuned_table
from studies.report.cautions import cautions
from studies.report.data import Report, Views
from studies.report.exports import write_data, write_fronts
from studies.report.figures import Figures
from studies.report.findings import findings
from studies.report.outline import Section, Summary
from studies.report.output import ReportFolder
from studies.report.page import PAGE, summary_html, write_page
from studies.report.sections import page_sections
from studies.report.terminal import summary_text
from studies.report.tuning_effects import tuning_effects
from studies.report.tuning_tables import tuning_findings


def write_report(data: ReportData, out: Path, *, figures: bool = True) -> Report:
    """Write report.html, answer.csv, verdicts.csv, results.csv, tables/, figures/ and fronts/ in `out`.

    The same data always gives the same files. Figures take most of the time; `figures=False` omits them.
    """
    analysis = analyse(data)
    folder = ReportFolder(out)
    folder.mark()
    write_data(analysis, folder)
    write_fronts(analysis, folder)
    report, summary, sections = _compose(analysis, out, figures)
    write_page(analysis, summary, sections, folder)
    folder.remove_stale_files()
    return report


def make_report(data: ReportData, out: Path) -> Report:
    """The same report, without writing or drawing anything."""
    return _compose(analyse(data), out, figures=True)[0]


def _compose(analysis: Analysis, out: Path, figures: bool) -> tuple[Report, Summary, list[Section]]:
    effects = tuning_effects(analysis)
    sections = list(page_sections(analysis, effects, Figures(analysis) if figures else None))
    sentences = [*findings(analysis), *effects.findings, *tuning_findings(analysis.data)]
    summary = Summary(sentences, [standings_table(analysis), tuned_table(analysis)], cautions(analysis))
    everything = [Section("", [], summary.tables), *sections]
    views = Views(
        tables=frames.table_frames(analysis, everything),
        latex=frames.latex_tables(everything),
        figures=frames.figures_of(sections),
        fronts=partial(frames.front_frame, analysis),
        html=partial(summary_html, analysis, summary, sections, out / PAGE),
    )
    text = summary_text(sentences, summary.tables)
    report = Report(out / PAGE, sentences, summary.warnings, analysis.verdicts, effects.ablation, views, text)
    return report, summary, sections
