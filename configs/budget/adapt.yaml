# The default with training.start_from: as many steps as fine-tuning takes in suite=personal.
max_steps: 60
epoch_steps: 20
patience: 10
