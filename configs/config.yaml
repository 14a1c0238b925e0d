# `gaitbench fit --cfg` prints the whole config. docs/reference.md explains every key.
defaults:
  - _self_
  - data: synthetic
  - split: holdout
  - budget: standard
  - target: bump
  - model: esn

seed: 0
out: null # a new folder under outputs/
overwrite: false
test: true # false leaves the test people unscored, for tuning
paper_modes: false # also give the papers' own, more flattering metrics
threads: null # all cores
reuse: true # share a reservoir's sums between folds where they are identical

data:
  root: null # $GAITBENCH_DATA/<name>, or the user's cache folder
  site: null
  channels: null # the model's choice among those the data has
  subjects: null
  group: null
  condition: null
  pool: null # more datasets, at the same site
  aligned: false # true moves uniss's heel strikes to the impact, where the other datasets have theirs

features:
  gyroscope: true # false: the accelerometer alone, unless data.channels says otherwise
  rate_hz: 100 # null: the data's own
  band_hz: null
  zero_phase: false
  center: false
  center_s: null
  principal: false
  scaling: standard
  gain: 1.0
  squash: false
  mirror: true # right legs are made to look like left ones
  gyroscope_optional: false

training:
  delay_s: 0.0
  max_strides: null
  rotation_deg: 0.0 # random sensor rotation, as training augmentation
  copies: 2 # augmented copies of each recording, for reservoirs
  limit_people: null
  limit_s: null
  start_from: null # a detector whose weights a network starts from
  teacher: null # a detector whose outputs the model learns in place of the reference
  # More augmentation: see docs/models.md.
  upright: 0.0
  tempo: [1.0, 1.0]
  amplitude: 0.0
  asymmetry: 0.0
  drift: 0.0
  noise: 0.0
  blur_s: 0.0
  mirror: false
  pauses: 0.0
  no_gyroscope: 0.0
  rest_share: 0.2
  idle_share: 0.0

tuning: # tried in each fold, on its validation people
  key: null # a model.* setting
  values: []

matched: # see docs/protocol.md
  track: null # results of one track share a table only if nothing but the model differs
  contrast: null # the two models to compare, named before the run

labs: # a track that is pooled over labs: see docs/protocol.md
  pooled: [] # each dataset and site of the track, such as uniss/waist, named before the run
  draws: 1 # how many draws of its folds each of them has
  primary: [] # the tracks whose contrasts are the planned tests
  chosen_on: [] # the datasets on whose people any setting was chosen

frontier: # see docs/findings.md
  limits: [] # instructions a sample, within each of which reservoirs and networks are compared

personal: # adapt to each test person, and score their other trials: see docs/models.md
  ways: [] # readout, fine_tune, last_layer or shift
  strides: [10, 30, 100]
  contrasts: [] # pairs such as [esn_bi/readout, tcn/fine_tune], named before the run
  contrast_strides: 30

everyday:
  outside: null # datasets whose people are tested too, and never trained on
  stresses: false # also score the test people under fixed stresses

trainer: {} # any argument of Lightning's Trainer, for networks

wandb:
  mode: null # offline, or online under a sweep agent
  project: null # gaitbench
  entity: null
