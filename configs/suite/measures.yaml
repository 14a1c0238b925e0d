# The ready detectors' recipes, fitted three times so that each of their own people is once unseen.
# `python benchmarks/measures.py DIR` scores their gait measures. docs/measures.md gives the method.
published_people: true
parts:
  - &folds {split: kfold, split.k: 3, budget: long}
grids:
  - <<: *folds
    data: voisard2023
    data.site: waist
    data.turns: true
    data.standing: true
    data.pool: hapt
    budget.max_steps: 5000
    model: tcn_daily
  - {<<: *folds, data: bliss, data.site: shank, budget.max_steps: 3000, model: tcn_daily}
  - {<<: *folds, data: voisard2023, data.site: waist, data.turns: true, budget.max_steps: 2000, model: tcn_pendulum}
