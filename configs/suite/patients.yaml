# Arshad's three set-ups on hemiparetic gait, with cheap models: healthy, healthy to patient, mixed.
published_people: true
grids:
  - {data: manchola2019, data.group: healthy, split: kfold, model: [esn, ed_fnn]}
  - {data: manchola2019, split: transfer, split.train: healthy, split.test: patient, model: [esn, ed_fnn]}
  - {data: manchola2019, split: kfold, model: [esn, ed_fnn]}
