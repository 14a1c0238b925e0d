"""Many runs: suites, sweeps and launchers.

A suite is a fixed grid of runs, each of which is called a cell. `suite_file` reads one, `cells` runs one cell, and
`launchers` runs them all. A sweep searches a model's settings, in runs that are called trials. `sweep_file` reads one,
and `sweep` runs it.
"""
