"""Indicators, tests and a report for fronts that were made elsewhere."""

from studies.assess.command import assess_fronts

__all__ = ["assess_fronts"]
