# The main models on your own folder: gaitbench benchmark suite=own data.root=DIR
grids:
  - data: folder
    split: kfold
    model: [esn, esn_bi, esn_live, tkeo, ed_fnn, mlp, tcn]
