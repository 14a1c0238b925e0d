# Learning one wearer: a model of other people is given a few of a new person's strides. docs/models.md has the method.
# `gaitbench leaderboard DIR --personal` gives the contrasts, the tables and the figure.
published_people: true
parts:
  # The offline pipeline of the matched suite, which all three models share.
  - &shared
    budget: matched
    features.gyroscope: true
    features.rate_hz: 100
    features.center_s: 4
    training.copies: 4
    training.rotation_deg: 10
    split: kfold
    split.k: 3
    seed: [0, 1, 2]
    personal.strides: [[10, 30, 100]]
    # These were fixed before any test person was scored. Does the reservoir gain, and is it then ahead of a network?
    personal.contrasts: [[[esn_bi/readout, esn_bi/none], [esn_bi/readout, tcn/fine_tune]]]
    personal.contrast_strides: 30
  - &events {<<: *shared, target: bump, target.width_s: 0.03, target.events: [[HS, TO]]}
  # bliss has three channels, which cannot be rotated.
  - &shank {<<: *events, data: bliss, data.site: shank, data.rate_hz: 100, training.rotation_deg: 0}
  - &foot {<<: *events, data: manchola2019, data.site: foot}
  - &waist {<<: *events, data: voisard2023, data.site: waist}
  - &loads {<<: *shared, data: bach2022, data.site: shank, split.k: 5, target: force}
  - &esn_bi {model: esn_bi, model.widen_ridge: true, personal.ways: [[readout, shift]]}
  - &ridge {model: ridge, model.reach_s: 0.4, personal.ways: [[readout]]}
  - &tcn {model: tcn, model.batch_size: 8, model.cross_entropy: true, personal.ways: [[fine_tune, last_layer, shift]]}
grids:
  - {<<: [*shank, *esn_bi]}
  - {<<: [*shank, *ridge]}
  - {<<: [*shank, *tcn]}
  - {<<: [*foot, *esn_bi]}
  - {<<: [*foot, *ridge]}
  - {<<: [*foot, *tcn]}
  - {<<: [*waist, *esn_bi]}
  - {<<: [*waist, *ridge]}
  - {<<: [*waist, *tcn]}
  - {<<: [*loads, *esn_bi]}
  - {<<: [*loads, *ridge]}
  - {<<: [*loads, *tcn]}
