max_steps: 4000
epoch_steps: 250
patience: 10
