"""What the runs show: models of the loss and of failures, over configurations as points."""
