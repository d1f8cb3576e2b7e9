"""Turn the records of a comparison into tables, figures and one self-contained page."""

from studies.report.data import Report, ReportData, RunRecord, Verdict

__all__ = ["Report", "ReportData", "RunRecord", "Verdict"]
