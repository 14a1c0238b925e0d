max_steps: 1000
epoch_steps: 50
patience: 10
