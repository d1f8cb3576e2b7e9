"""Who runs on which cases, and who stops: waves, budget, pruning, capping, the final race, the run-off."""
