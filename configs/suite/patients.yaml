# Arshad's three set-ups on patients: healthy, healthy to patient, mixed.
published_people: true
parts:
  # The paper's network, narrowed from 600 units.
  - &shank {data: bliss, data.site: shank, data.rate_hz: 100, model: cnn_bigru_att, model.net.hidden: 48, training.rotation_deg: 0, paper_modes: true}
  - &waist {data: felius, data.site: waist, model: cnn_bigru_att, model.net.hidden: 48, paper_modes: true}
grids:
  - {data: manchola2019, data.group: healthy, split: kfold, model: [esn, ed_fnn]}
  - {data: manchola2019, split: transfer, split.train: healthy, split.test: patient, model: [esn, ed_fnn]}
  - {data: manchola2019, split: kfold, model: [esn, ed_fnn]}
  - {<<: *shank, data.group: healthy, split: kfold, split.k: 4}
  - {<<: *shank, split: transfer, split.train: healthy}
  - {<<: *shank, split: kfold}
  - {<<: *waist, data.group: healthy, split: kfold, split.k: 4}
  - {<<: *waist, split: transfer, split.train: healthy}
  # Mixed, with everyone, and then with no more training people than the healthy ones are.
  - {<<: *waist, split: kfold, split.k: 3, training.limit_people: [null, 18]}
