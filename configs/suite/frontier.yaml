# Accuracy against cost on a microcontroller: each live family at up to four sizes. See docs/findings.md.
# `python benchmarks/frontier.py DIR` measures the cost, and `gaitbench leaderboard DIR --frontier` gives the contrasts.
published_people: true
parts:
  # The live track of the matched suite.
  - &shared
    matched.track: frontier
    # Instructions a sample. Within each, the best reservoir is contrasted with the best network.
    frontier.limits: [[2500, 8000, 30000, 130000]]
    budget: converged
    features.gyroscope: true
    features.rate_hz: 100
    features.band_hz: null
    features.zero_phase: false
    target: bump_live
    training.delay_s: 0.04
    training.copies: 4
    split: kfold
    split.k: 3
    seed: [0, 1, 2]
  - &waist {<<: *shared, data: voisard2023, data.site: waist, training.rotation_deg: 10}
  # bliss has three channels, which cannot be rotated.
  - &shank {<<: *shared, data: bliss, data.site: shank, data.rate_hz: 100, training.rotation_deg: 0}
  # Three trials each, in every fold.
  - &reservoir {model.widen_ridge: true, tuning.key: model.input_scale, tuning.values: [[0.05, 0.15, 0.45]]}
  - &network
    model.horizon: 0
    model.every_step: false
    model.cross_entropy: true
    tuning.key: model.learning_rate
    tuning.values: [[0.002, 0.006, 0.018]]
  - &ridge {model: ridge_live, model.widen_ridge: false, tuning.key: model.ridge, tuning.values: [[3, 100, 3000]]}
  - &ngrc {<<: *ridge, model: ngrc}
grids:
  # Each size is about the largest that stays within one of the limits.
  - {<<: [*waist, *reservoir], model: esn_live, model.units: 22, model.connectivity: 0.2273}
  - {<<: [*waist, *reservoir], model: esn_live, model.units: 80, model.connectivity: 0.0625}
  - {<<: [*waist, *reservoir], model: esn_live, model.units: 311, model.connectivity: 0.0161}
  - {<<: [*waist, *reservoir], model: esn_live, model.units: 1382, model.connectivity: 0.0036}
  - {<<: [*waist, *reservoir], model: esn_logistic, model.units: 17, model.connectivity: 0.2941}
  - {<<: [*waist, *reservoir], model: esn_logistic, model.units: 78, model.connectivity: 0.0641}
  - {<<: [*waist, *reservoir], model: esn_logistic, model.units: 311, model.connectivity: 0.0161}
  - {<<: [*waist, *reservoir], model: esn_logistic, model.units: 1382, model.connectivity: 0.0036}
  - {<<: [*waist, *reservoir], model: esn_ring, model.units: [34, 125, 484, 2199]}
  - {<<: [*waist, *reservoir], model: esn_delays, model.units: 22, model.base: 1.7}
  - {<<: [*waist, *reservoir], model: esn_delays, model.units: 101}
  - {<<: [*waist, *reservoir], model: esn_delays, model.units: 474}
  - {<<: [*waist, *reservoir], model: esn_delays, model.units: 2099}
  - {<<: [*waist, *network], model: tcn_causal, model.net.channels: [4, 11, 24, 52]}
  - {<<: [*waist, *network], model: lstm_stateful, model.net.hidden: [6, 18, 45, 109]}
  - {<<: [*waist, *network], model: mlp, model.net.hidden: 4, model.window: 20}
  - {<<: [*waist, *network], model: mlp, model.net.hidden: 10, model.window: 40}
  - {<<: [*waist, *network], model: mlp, model.net.hidden: 21, model.window: 80}
  - {<<: [*waist, *network], model: mlp, model.net.hidden: 66, model.window: 80}
  - {<<: [*waist, *network], model: ed_fnn, model.net.branch: 6, model.net.hidden: 6}
  - {<<: [*waist, *network], model: ed_fnn, model.net.branch: 27, model.net.hidden: 13}
  - {<<: [*waist, *network], model: ed_fnn, model.net.branch: 76, model.net.hidden: 38}
  - {<<: [*waist, *network], model: ed_fnn, model.net.branch: 190, model.net.hidden: 95}
  - {<<: [*shank, *reservoir], model: esn_live, model.units: 27, model.connectivity: 0.1852}
  - {<<: [*shank, *reservoir], model: esn_live, model.units: 93, model.connectivity: 0.0538}
  - {<<: [*shank, *reservoir], model: esn_live, model.units: 345, model.connectivity: 0.0145}
  - {<<: [*shank, *reservoir], model: esn_live, model.units: 1500, model.connectivity: 0.0033}
  - {<<: [*shank, *reservoir], model: esn_logistic, model.units: 25, model.connectivity: 0.2}
  - {<<: [*shank, *reservoir], model: esn_logistic, model.units: 93, model.connectivity: 0.0538}
  - {<<: [*shank, *reservoir], model: esn_logistic, model.units: 345, model.connectivity: 0.0145}
  - {<<: [*shank, *reservoir], model: esn_logistic, model.units: 1500, model.connectivity: 0.0033}
  - {<<: [*shank, *reservoir], model: esn_ring, model.units: [45, 141, 546, 2377]}
  - {<<: [*shank, *reservoir], model: esn_delays, model.units: 40, model.base: 1.7}
  - {<<: [*shank, *reservoir], model: esn_delays, model.units: 133}
  - {<<: [*shank, *reservoir], model: esn_delays, model.units: 538}
  - {<<: [*shank, *reservoir], model: esn_delays, model.units: 2383}
  - {<<: [*shank, *network], model: tcn_causal, model.net.channels: [5, 12, 24, 52]}
  - {<<: [*shank, *network], model: lstm_stateful, model.net.hidden: [7, 20, 47, 109]}
  - {<<: [*shank, *network], model: mlp, model.net.hidden: 9, model.window: 20}
  - {<<: [*shank, *network], model: mlp, model.net.hidden: 18, model.window: 40}
  - {<<: [*shank, *network], model: mlp, model.net.hidden: 37, model.window: 80}
  - {<<: [*shank, *network], model: mlp, model.net.hidden: 105, model.window: 80}
  - {<<: [*shank, *network], model: ed_fnn, model.net.branch: 13, model.net.hidden: 6}
  - {<<: [*shank, *network], model: ed_fnn, model.net.branch: 37, model.net.hidden: 18}
  - {<<: [*shank, *network], model: ed_fnn, model.net.branch: 87, model.net.hidden: 43}
  - {<<: [*shank, *network], model: ed_fnn, model.net.branch: 199, model.net.hidden: 99}
  # The products grow with the square of the means. At 130,000 instructions there would be too many states to solve for.
  - {<<: [*waist, *ngrc], model.base: 1.4, model.means_s: [[0, 0.1]]}
  - {<<: [*waist, *ngrc]}
  - {<<: [*waist, *ngrc], model.base: 1.1, model.means_s: [[0, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 0.8]]}
  - {<<: [*shank, *ngrc]}
  - {<<: [*shank, *ngrc], model.base: 1.1, model.means_s: [[0, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8]]}
  - <<: [*shank, *ngrc]
    model.base: 1.1
    model.means_s:
      - [0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.13, 0.16, 0.2, 0.24, 0.28, 0.32, 0.36, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8]
  # A ridge's size is its reach, which is of no use beyond a few strides.
  - {<<: [*waist, *ridge], model.reach_s: [0.1, 0.25, 1.0, 4.0]}
  - {<<: [*shank, *ridge], model.reach_s: [0.2, 0.8, 3.2, 6.4]}
