"""Splits, features, windows and the LightningDataModule."""
