# Chiasson-Poirier's ESN against TKEO, cutting each recording in time as the paper does.
published_people: true
grids:
  - {data: [voisard2023, manchola2019], data.site: foot, split: within, model: [esn, tkeo], paper_modes: true}
  - {data: bach2022, split: within, model: [esn, tkeo], paper_modes: true}
