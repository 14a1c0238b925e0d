# No cap: the learning rate falls whenever the validation loss stalls, and training ends once that loss is flat.
max_steps: null
epoch_steps: 400 # at 200 a small TCN stopped with a validation loss 2 % higher
patience: 10
slow_down_after: 4 # checks with no progress
least_progress: 0.003 # a smaller share of the validation loss is no progress
