"""Many runs: suites, sweeps and launchers."""
