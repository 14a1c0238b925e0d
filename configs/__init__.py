"""Hydra config groups, installed as `gaitbench.configs`."""
