# Vu's gait-cycle percent at the shank: a model for each person, one for all, and forecasts for unseen people.
published_people: true
parts:
  - &vu {data: bliss, data.site: shank, data.rate_hz: 100, data.group: healthy, model: ed_fnn}
grids:
  # A trial holds a stride or two, so trials are held out whole: a third of them at a time.
  - <<: *vu
    data.subjects: [AB930, AB931, AB933, AB937, AB938, AB939, AB940, AB941]
    split: trials
    split.m: 17
    target.coding: sawtooth
  - {<<: *vu, split: trials, split.m: 132, target.coding: [sawtooth, sincos]}
  - {<<: *vu, split: kfold, split.k: 4, model.horizon: [1, 10, 30]}
