# Chiasson-Poirier's matrix: train on the first 70 % of one dataset, or of all, and test on the last 30 % of each.
published_people: true
grids:
  - data: voisard2023
    data.site: foot
    data.pool: [[manchola2019, tripod]]
    data.channels: [[acc_ap]]
    split: within
    split.test: 0.3
    split.validation: 0.1
    split.train: [voisard2023, manchola2019, tripod, null]
    model: esn
    target.events: [[HS, TO]]
