"""Turn the records of a comparison into tables, figures and one self-contained page."""

from studies.analysis.records import ReportData, RunRecord, Verdict
from studies.report.data import Report

__all__ = ["Report", "ReportData", "RunRecord", "Verdict"]
