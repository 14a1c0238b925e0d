# Reservoirs against networks, where only the model differs. docs/protocol.md gives the method.
# `gaitbench leaderboard DIR --matched` gives the contrasts, tables and curves.
published_people: true
parts:
  # What every model shares.
  - &shared
    features.gyroscope: true
    features.rate_hz: 100
    features.band_hz: null
    features.zero_phase: false
    training.copies: 4
    budget: converged
  - &waist {<<: *shared, data: voisard2023, data.site: waist, split: kfold, split.k: 3, training.rotation_deg: 10}
  # bliss has three channels, which cannot be rotated.
  - &shank {<<: *shared, data: bliss, data.site: shank, data.rate_hz: 100, split: kfold, split.k: 3, training.rotation_deg: 0}
  - &loads {<<: *shared, data: bach2022, data.site: shank, split: loso, training.rotation_deg: 10}
  # The tracks, each with its one contrast. These were fixed before any test person was scored.
  - &offline
    matched.track: offline
    matched.contrast: [[esn_bi, tcn]]
    target: bump
    target.width_s: 0.03 # midway between the two models' own
    features.center_s: 4
  - &live
    matched.track: live
    matched.contrast: [[esn_live, tcn_causal]]
    target: bump_live
    training.delay_s: 0.04
  - &force
    matched.track: force
    matched.contrast: [[esn_bi, tcn]]
    target: force
    features.center_s: 4
  # Walking speed at the waist, with the features and augmentation of configs/model/_speed.yaml.
  - &speed
    <<: *waist
    matched.track: speed
    matched.contrast: [[esn_bi, tcn_speed]]
    target: speed
    data.turns: true
    features.rate_hz: 50
    features.center_s: 4.0
    features.scaling: none
    features.gyroscope_optional: true
    training.rotation_deg: 10.0
    training.upright: 0.7
    training.tempo: [[0.8, 2.4]]
    training.amplitude: 0.15
    training.drift: 0.3
    training.noise: 0.3
    training.blur_s: 0.03
    training.mirror: true
    training.no_gyroscope: 0.5
    training.copies: 12
  # The models.
  - &esn_bi {model: esn_bi, model.widen_ridge: true}
  - &esn_live {model: esn_live, model.widen_ridge: true}
  - &tcn {model: tcn, model.batch_size: 8, model.cross_entropy: true}
  - &windowed {model.horizon: 0, model.cross_entropy: true}
  - &mlp {<<: *windowed, model: mlp}
  - &ed_fnn {<<: *windowed, model: ed_fnn, model.every_step: false}
  # These two have fewer units than in their paper, so that two cores can train them until their loss is flat.
  - &lstm {<<: *windowed, model: lstm, model.net.hidden: 32, model.batch_size: 256}
  - &cnn_bigru_att {<<: *windowed, model: cnn_bigru_att, model.net.hidden: 32, model.batch_size: 256}
  # Three trials each, in every fold, and then three seeds.
  - &seeds {seed: [0, 1, 2]}
  - &rates {<<: *seeds, tuning.key: model.learning_rate, tuning.values: [[0.002, 0.006, 0.018]]}
  - &low_rates {<<: *rates, tuning.values: [[0.0007, 0.002, 0.006]]}
  - &scales {<<: *seeds, tuning.key: model.input_scale, tuning.values: [[0.2, 0.6, 1.8]]}
  - &live_scales {<<: *scales, tuning.values: [[0.05, 0.15, 0.45]]}
  - &reaches {<<: *seeds, tuning.key: model.reach_s, tuning.values: [[0.2, 0.4, 0.8]]}
  - &live_reaches {<<: *reaches, tuning.values: [[0.4, 0.8, 1.6]]}
grids:
  - {<<: [*waist, *offline, *esn_bi, *scales]}
  - {<<: [*waist, *offline, *tcn, *rates]}
  - {<<: [*waist, *offline, *rates], model: bigru_seq}
  - {<<: [*waist, *offline, *reaches], model: ridge}
  - {<<: [*waist, *live, *esn_live, *live_scales]}
  - {<<: [*waist, *live, *rates], model: [tcn_causal, lstm_stateful]}
  - {<<: [*waist, *live, *ed_fnn, *rates]}
  - {<<: [*waist, *live, *lstm, *rates]}
  - {<<: [*waist, *live, *cnn_bigru_att, *low_rates]}
  - {<<: [*waist, *live, *mlp, *low_rates]}
  - {<<: [*waist, *live, *live_reaches], model: ridge_live}
  - {<<: [*shank, *offline, *esn_bi, *scales]}
  - {<<: [*shank, *offline, *tcn, *rates]}
  - {<<: [*shank, *offline, *rates], model: bigru_seq}
  - {<<: [*shank, *offline, *reaches], model: ridge}
  - {<<: [*shank, *live, *esn_live, *live_scales]}
  - {<<: [*shank, *live, *rates], model: [tcn_causal, lstm_stateful]}
  - {<<: [*shank, *live, *ed_fnn, *rates]}
  - {<<: [*shank, *live, *lstm, *rates]}
  - {<<: [*shank, *live, *cnn_bigru_att, *low_rates]}
  - {<<: [*shank, *live, *mlp, *low_rates]}
  - {<<: [*shank, *live, *live_reaches], model: ridge_live}
  - {<<: [*loads, *force, *esn_bi, *scales]}
  - {<<: [*loads, *force, *tcn, *rates]}
  - {<<: [*loads, *force, *rates], model: bigru_seq}
  - {<<: [*loads, *force, *reaches], model: ridge}
  - {<<: [*speed, *esn_bi, *scales], tuning.values: [[0.04, 0.12, 0.36]]}
  - {<<: [*speed, *rates], model: [tcn_speed, tcn_pendulum], model.batch_size: 8, tuning.values: [[0.001, 0.003, 0.01]]}
  - {<<: [*speed, *rates], model: bigru_seq, model.net.hidden: 32, tuning.values: [[0.001, 0.003, 0.01]]}
  - {<<: [*speed, *reaches], model: ridge}
  # A rule has nothing random in it. Its three trials are its own factor on a step's length, and two larger ones.
  - {<<: *speed, model: pendulum, tuning.key: model.factor, tuning.values: [[1.25, 1.33, 1.41]]}
  - {<<: *speed, model: mobgap_speed, tuning.key: model.factor, tuning.values: [[1.14675, 1.22, 1.29]]}
  # The curves, at the waist: one seed, and no tuning. First against training people, of whom a fold has eight.
  - {<<: [*waist, *offline, *esn_bi], training.limit_people: &people [1, 3, null]}
  - {<<: [*waist, *offline, *tcn], training.limit_people: *people}
  - {<<: [*waist, *offline], model: [bigru_seq, ridge], training.limit_people: *people}
  - {<<: [*waist, *live, *esn_live], training.limit_people: *people}
  - {<<: [*waist, *live, *mlp], training.limit_people: *people}
  - {<<: [*waist, *live], model: [tcn_causal, lstm_stateful, ridge_live], training.limit_people: *people}
  # Then against fit time, which a reservoir spends on units, and a network on samples if it is stopped early.
  - {<<: [*waist, *offline, *esn_bi], model.units: [100, 250, 1000]}
  - {<<: [*waist, *offline, *tcn], budget: matched, budget.max_samples: &samples [125000, 500000, 2000000, 4000000]}
  - {<<: [*waist, *offline], model: bigru_seq, budget: matched, budget.max_samples: &fewer [125000, 500000, 2000000]}
  - {<<: [*waist, *live, *esn_live], model.units: [100, 1000]}
  - {<<: [*waist, *live, *mlp], budget: matched, budget.max_samples: *fewer}
  - {<<: [*waist, *live], model: tcn_causal, budget: matched, budget.max_samples: *samples}
  - {<<: [*waist, *live], model: lstm_stateful, budget: matched, budget.max_samples: *fewer}
