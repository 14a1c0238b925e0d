# The ready detectors and the waist's speed. `make ready` trains and installs them.
# The test people of felius and hapt stay out, and so does every dataset that is not named here.
published_people: true
parts:
  - &fit {budget: long, budget.epoch_steps: 1000, test: false}
  - &voisard {<<: *fit, data: voisard2023, data.turns: true, split: fixed, split.validation: 0.12}
  - &waist
    <<: *voisard
    data.site: waist
    data.standing: true
    data.pool: [[hapt, felius]]
    training.rest_share: 0.3
    training.slow_power: 2
    training.simulated: 0.1 # or a smooth walk is taken for bouncing
    training.toe_off_shift_s: -0.01 # unshifted, toe-offs come 34 ms after tripod's force
  - &shank {<<: *fit, data: bliss, data.site: shank, split: all, split.validation: 0.08}
  # manchola2019's healthy people add little but labels that are out of step with the sensor.
  - &foot
    <<: *voisard
    data.site: foot
    data.standing: true
    data.pool: [[felius, manchola2019]]
    # Unshifted, toe-offs come 44 ms before gaitmap's motion capture, and 13 ms after tripod's force.
    training.toe_off_shift_s: 0.015
    data.subjects:
      - [1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17, 19,
         manchola2019/P2, manchola2019/P3, manchola2019/P5, manchola2019/P6, manchola2019/P7, manchola2019/P8]
grids:
  # A small network is far from overfitting, so it trains long.
  - {<<: *waist, model: tcn_small, budget.max_steps: 24000}
  - {<<: *shank, model: tcn_small, budget.max_steps: 14000}
  - {<<: *foot, model: tcn_small, budget.max_steps: 14000}
  - {<<: *waist, model: tcn_folded, budget.max_steps: 10000}
  - {<<: *shank, model: tcn_folded, budget.max_steps: 4000}
  - {<<: *foot, model: tcn_folded, budget.max_steps: 4000}
  - {<<: *voisard, data.site: waist, data.pool: felius, model: tcn_patient_speed, budget.max_steps: 7000}
