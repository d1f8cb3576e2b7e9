"""Run records in; indicators, verdicts and the answer out. No text and no drawing."""
