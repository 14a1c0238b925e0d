"""From recordings to what a model learns from: splits, features, augmentation, windows and the LightningDataModule."""
