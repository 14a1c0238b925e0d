max_samples: 2000000 # labelled ones, with ten checks on the way
max_steps: null
epoch_steps: null
patience: 10
