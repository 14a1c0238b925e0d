# Scores against the amount of training data.
published_people: true
grids:
  - {data: bach2022, split: within, model: esn_force, training.limit_s: [30, 60, 120, null]}
  - {data: voisard2023, data.site: waist, split: kfold, model: esn_live, training.limit_people: [1, 2, 5, null]}
