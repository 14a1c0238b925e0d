"""The `gaitbench` command, with one thin module for each subcommand.

A subcommand is listed in `main.COMMANDS`. Its module has three parts:

- The module's docstring is its `--help` text.
- `arguments(parser)` declares its arguments.
- `run(options)` does the work. It returns the exit status, or None for success.

Libraries such as numpy and torch are imported inside the functions that use them, so that `--help` answers at once.
"""
