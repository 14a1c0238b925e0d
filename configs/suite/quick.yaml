# A tour on simulated gait, in about two minutes.
grids:
  - data: synthetic
    data.site: [waist, shank]
    data.duration_s: 10 # scoring a recurrent network takes longer than this budget's training
    budget: quick
    model: [esn, esn_bi, esn_live, tkeo, ed_fnn, mlp, lstm, tcn]
