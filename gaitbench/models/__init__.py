"""Models from feature signals to target signals. They know nothing of datasets, files or scores."""
