"""Many runs: suites, sweeps and launchers.

A suite is a fixed grid of runs, each of which is called a cell. `suite_file` reads one, and `suite` runs it.
A sweep searches a model's settings, in runs that are called trials. `sweep_file` reads one, and `sweep` runs it.
"""
