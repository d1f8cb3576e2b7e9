"""The steps of a study: tune, freeze, compare, report."""
