# Force and gait-cycle percent, on the papers' protocols and on unseen people.
published_people: true
grids:
  - {data: bach2022, split: [within, loso], model: esn_force, target.contacts: [threshold, sturdy], paper_modes: true}
  - {data: bach2022, split: loso, model: esn_bi, target: force, target.unit: [body_weight, z]}
  - {data: bach2022, split: loso, model: esn_bi, target: force, model.refit: true}
  - {data: manchola2019, data.group: healthy, split: within, model: ed_fnn, target.coding: [sincos, sawtooth]}
  - {data: bach2022, data.condition: [walking, running], split: within, model: esn_force, target.contacts: sturdy, paper_modes: true}
