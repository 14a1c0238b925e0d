max_steps: 60
epoch_steps: 20
patience: 10
