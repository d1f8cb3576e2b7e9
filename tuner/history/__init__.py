"""What has happened: cases, runs and scores, and how an Optuna study holds them."""
