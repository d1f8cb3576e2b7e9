"""The copy of a tuning's trials that Optuna's tools open."""
