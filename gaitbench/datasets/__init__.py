"""One file per dataset. Each has a `load` that returns recordings in gaitbench's units and axes."""
