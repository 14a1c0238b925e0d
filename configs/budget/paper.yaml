max_steps: null
epoch_steps: null # a full pass over the training windows
patience: 10
