"""One fold: the LightningModules, the Trainer, and the choices made on validation people."""
