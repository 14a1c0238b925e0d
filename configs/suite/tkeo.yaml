# Chiasson-Poirier's ESN against untrained rules. The paper trains on each recording's first 70 % and tests the rest.
published_people: true
parts:
  - &paper {split: within, split.test: 0.3, split.validation: 0.1, paper_modes: true}
  - &feet {<<: *paper, data: voisard2023, data.site: foot, model: esn, data.channels: [[acc_ap]]}
grids:
  # On the forward axis alone, as in the paper's comparison, and then on all three.
  - {<<: *paper, data: [voisard2023, manchola2019], data.site: foot, model: [esn, tkeo], data.channels: [[acc_ap]]}
  - {<<: *paper, data: bach2022, model: [esn, tkeo], data.channels: [[acc_ap]]}
  - {<<: *paper, data: [voisard2023, manchola2019], data.site: foot, model: esn}
  - {<<: *paper, data: bach2022, model: esn}
  # Its length of training, and its least time between peaks.
  - {<<: *feet, training.limit_s: [30, 120, 500]}
  - {<<: *feet, target.distance: [0.2, 0.35, 0.5, 0.8, 0.95]}
  # The shank's gyroscope rule, on unseen people.
  - {data: bliss, data.site: shank, split: kfold, model: [shank_gyro, tkeo, esn], paper_modes: true}
  # Khandelwal and Wickström's wavelet detector, which reads the size of the acceleration over all its axes.
  - {<<: *paper, data: [voisard2023, manchola2019], data.site: foot, model: wavelet}
  - {<<: *paper, data: bach2022, model: wavelet}
  - {data: bliss, data.site: shank, split: kfold, model: wavelet, paper_modes: true}
