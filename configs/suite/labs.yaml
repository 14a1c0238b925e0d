# Reservoir or trained network, on six labs' people. docs/protocol.md gives the plan, which was fixed before the run.
# `gaitbench leaderboard DIR --labs --figure forest.png` gives the answer.
published_people: true
parts:
  # What every model shares. These are the terms of the matched suite, with less patience.
  - &shared
    data.aligned: true
    features.gyroscope: true
    features.rate_hz: 100
    features.band_hz: null
    features.zero_phase: false
    training.copies: 4
    budget: labs
    labs.primary: [[live, offline]]
    labs.chosen_on: [[voisard2023, bliss]]
  # The sites. Every shank has bliss's three channels, which cannot be rotated.
  - &waist {data.site: waist, training.rotation_deg: 10}
  - &shank {data.site: shank, data.channels: [[acc_ap, acc_v, gyr_ml]], training.rotation_deg: 0}
  - &foot {data.site: foot, training.rotation_deg: 10, target.events: [[HS, TO]]}
  - &waists
    - {<<: *waist, data: [voisard2023, felius, uniss]}
  - &labs
    - {<<: *waist, data: [voisard2023, felius, uniss]}
    - {<<: *shank, data: bliss, data.rate_hz: 100}
    - {<<: *shank, data: [uniss, akhetova]}
    - {<<: *foot, data: [voisard2023, manchola2019]}
  - &of_events
    labs.pooled:
      - [voisard2023/waist, felius/waist, uniss/waist, bliss/shank, uniss/shank, akhetova/shank, voisard2023/foot, manchola2019/foot]

  # Within each lab: three draws of three folds.
  - &within {<<: *shared, split: kfold, split.k: 3, labs.draws: 3}
  - &draws [{split.draw: 1, seed: 1}, {split.draw: 2, seed: 2}, {split.draw: 3, seed: 3}]
  # Across labs: each is left out in turn. uniss has no toe-offs, so only heel strikes are learned.
  - &across {<<: *shared, split: transfer, seed: 1}
  - &strikes {target.events: [[HS]]}
  - &waists_left_out
    - &no_voisard {<<: *waist, data: voisard2023, split.test: voisard2023, split.train: [[felius, uniss]]}
    - &no_felius {<<: *waist, data: felius, split.test: felius, split.train: [[voisard2023, uniss]]}
    - &no_uniss {<<: *waist, data: uniss, split.test: uniss, split.train: [[voisard2023, felius]]}
  - &labs_left_out
    - {<<: [*strikes, *no_voisard]}
    - {<<: [*strikes, *no_felius]}
    - {<<: [*strikes, *no_uniss]}
    - {<<: [*strikes, *shank], data: bliss, data.rate_hz: 100, split.test: bliss, split.train: [[uniss, akhetova]]}
    - {<<: [*strikes, *shank], data: uniss, split.test: uniss, split.train: [[bliss, akhetova]]}
    - {<<: [*strikes, *shank], data: akhetova, split.test: akhetova, split.train: [[bliss, uniss]]}
    - {<<: [*strikes, *foot], data: voisard2023, split.test: voisard2023, split.train: manchola2019}
    - {<<: [*strikes, *foot], data: manchola2019, split.test: manchola2019, split.train: voisard2023}

  # The tracks, each with its one contrast.
  - &live
    <<: *of_events
    matched.track: live
    matched.contrast: [[esn_logistic, tcn_causal]]
    target: bump_live
    training.delay_s: 0.04
  - &offline
    <<: *of_events
    matched.track: offline
    matched.contrast: [[esn_bi_logistic, tcn]]
    target: bump
    target.width_s: 0.03
    features.center_s: 4
  - &speed
    labs.pooled: [[voisard2023/waist, felius/waist, uniss/waist]]
    matched.track: speed
    matched.contrast: [[esn_bi, tcn_speed]]
    target: speed
    features.rate_hz: 50
    features.center_s: 4.0
    features.scaling: none
    features.gyroscope_optional: true
    training.upright: 0.7
    training.tempo: [[0.8, 2.4]]
    training.amplitude: 0.15
    training.drift: 0.3
    training.noise: 0.3
    training.blur_s: 0.03
    training.mirror: true
    training.no_gyroscope: 0.5
    training.copies: 12

  # The models. Each has the setting that the matched suite chose most often, or the middle one where three tied.
  - &windowed {model.horizon: 0, model.cross_entropy: true, model.learning_rate: 0.002}
  - &tcn {model.batch_size: 8, model.cross_entropy: true, model.learning_rate: 0.002, +model.net.channels_last: true}
  - &live_pair [{model: esn_logistic, model.states_gb: 4}, {<<: *tcn, model: tcn_causal}]
  - &offline_pair [{model: esn_bi_logistic, model.states_gb: 4}, {<<: *tcn, model: tcn}]
  - &live_others
    - {model: esn_live, model.widen_ridge: true, model.input_scale: 0.15}
    - {model: ridge_live, model.reach_s: 0.4}
    - {<<: *windowed, model: ed_fnn, model.every_step: false}
    - {<<: *windowed, model: mlp}
    - {<<: *windowed, model: [cnn_bigru_att, lstm], model.net.hidden: 32, model.batch_size: 256}
  - &offline_others
    - {model: esn_bi, model.widen_ridge: true, model.input_scale: 0.2}
    - {model: bigru_seq, model.learning_rate: 0.006}
  - &speed_models
    - {model: esn_bi, model.widen_ridge: true, model.input_scale: 0.36}
    - {model: tcn_speed, model.batch_size: 8, model.learning_rate: 0.01, +model.net.channels_last: true}
    - {model: pendulum, model.factor: 1.33}
    - {model: mobgap_speed, model.factor: 1.22}
grids:
  - {<<: [*live, *within], each: [*draws, *labs, *live_pair]}
  - {<<: [*offline, *within], each: [*draws, *labs, *offline_pair]}
  - {<<: [*live, *across], each: [*labs_left_out, *live_pair]}
  - {<<: [*offline, *across], each: [*labs_left_out, *offline_pair]}
  - {<<: [*speed, *within], each: [*draws, *waists, *speed_models]}
  - {<<: [*speed, *across], each: [*waists_left_out, *speed_models]}
  - {<<: [*offline, *within], each: [*draws, *labs, *offline_others]}
  - {<<: [*offline, *across], each: [*labs_left_out, *offline_others]}
  - {<<: [*live, *within], each: [*draws, *labs, *live_others]}
  - {<<: [*live, *across], each: [*labs_left_out, *live_others]}
