# The ready waist-live, shank-live and foot-live: small networks that learn the outputs of the large live detectors,
# on the same people.
published_people: true
parts:
  # A small network is far from overfitting, so it trains long, fast and to the end.
  - &pupil {split: all, budget: long, budget.patience: 100, model.learning_rate: 0.008}
  # With three taps a layer, it takes an eighth layer to see as far back as the teacher does.
  - &live {model: tcn_live, model.net.channels: 22, model.net.layers: 8, model.net.kernel: 3, model.weight_decay: 0.02,
           training.rest_share: 0.35}
  # With no gyroscope a limb's steps are the hardest to learn, so its pupil sees more such clips than its teacher did.
  - &limb {training.no_gyroscope: 0.35, budget.max_steps: 28000}
  - &waist
    <<: *pupil
    data: voisard2023
    data.site: waist
    data.turns: true
    data.standing: true
    data.pool: hapt
    split.validation: 0.12
  - &shank {<<: *pupil, data: bliss, data.site: shank, split.validation: 0.08}
  - &foot
    <<: *pupil
    data: voisard2023
    data.site: foot
    data.turns: true
    data.standing: true
    data.pool: manchola2019
    data.subjects:
      - [1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17, 19,
         manchola2019/P2, manchola2019/P3, manchola2019/P5, manchola2019/P6, manchola2019/P7, manchola2019/P8]
    split.validation: 0.1
grids:
  - {<<: [*waist, *live], budget.max_steps: 20000, training.teacher: waist-live-large}
  - {<<: [*shank, *live, *limb], training.teacher: shank-live-large}
  - {<<: [*foot, *live, *limb], training.teacher: foot-live-large}
