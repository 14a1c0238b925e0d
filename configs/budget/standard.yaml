max_steps: 1000
epoch_steps: 100
patience: 10
