# Who breaks where: one fit a model, scored at rest, in turns, by cohort, on other datasets and under stresses.
# About an hour on two cores. `gaitbench leaderboard DIR --everyday` gives the table.
published_people: true
grids:
  - &waist
    data: voisard2023
    data.site: waist
    data.turns: true
    data.standing: true
    data.pool: hapt
    everyday.outside: [[mobilised, semiogram, tripod]]
    everyday.stresses: true
    budget: long
    model: &daily [tcn_daily, tcn_live, esn_daily, esn_daily_live]
  - data: bliss
    data.site: shank
    data.group: healthy
    everyday.outside: [[bliss, tripod]]
    everyday.stresses: true
    budget: long
    budget.max_steps: 2000 # a limb's steps are quicker to learn
    model: *daily
  - &foot
    data: voisard2023
    data.site: foot
    data.turns: true
    data.standing: true
    everyday.outside: [[manchola2019, gaitmap, tripod]]
    everyday.stresses: true
    budget: long
    budget.max_steps: 2000
    model: *daily
  # For comparison: mobgap, and our lab models with their own settings on the same data.
  - {<<: *waist, budget: standard, model: [mobgap, mobgap_bouts, tcn, esn_bi, esn_live]}
  - {<<: *waist, budget: standard, model: mobgap, model.walking: regular}
  - {<<: *foot, model: [esn_bi, esn_live]}
