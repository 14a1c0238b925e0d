# Bach's leave-M-trials-out.
published_people: true
grids:
  - {data: bach2022, split: trials, split.m: [1, 3, 6], model: esn_force}
  - {data: bach2022, split: trials, split.m: 1, model: esn_force, target.contacts: sturdy}
