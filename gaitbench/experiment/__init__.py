"""One run: its config, folds, evaluation, result file and W&B log."""
