# A tour on simulated gait, in about two minutes.
grids:
  - data: synthetic
    data.site: [waist, shank]
    budget: quick
    model: [esn, esn_bi, esn_live, tkeo, ed_fnn, mlp, lstm, tcn]
