# Train on voisard2023, and test on another lab's sensor.
published_people: true
grids:
  - {data: voisard2023, data.site: waist, split: transfer, split.test: [mobilised, tripod], model: [esn, esn_bi, esn_live]}
  - {data: voisard2023, data.site: foot, split: transfer, split.test: [gaitmap, tripod], model: [esn, esn_bi, esn_live]}
