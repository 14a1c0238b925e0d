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
  # The ready model's learning rate was chosen on these people, so each fold chooses its own.
  - <<: *folds
    data: voisard2023
    data.site: waist
    data.turns: true
    budget: converged
    model: gru_speed
    tuning.key: model.learning_rate
    tuning.values: [[0.001, 0.003, 0.01]]
