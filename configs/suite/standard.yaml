# Every model at the waist, and the main ones at the foot and shank. About two hours on two cores.
published_people: true
grids:
  - data: voisard2023
    data.site: waist
    split: kfold
    model: [esn, esn_bi, esn_live, ed_fnn, mlp]
    seed: [0, 1, 2]
    paper_modes: true
  # These two default to force, which this dataset lacks.
  - data: voisard2023
    data.site: waist
    split: kfold
    model: [esn_force, esn_kernel]
    target: bump
    seed: [0, 1, 2]
    paper_modes: true
  - data: voisard2023
    data.site: waist
    split: kfold
    model:
      [tkeo, mobgap_ionescu, mobgap_shin, mobgap_hklee, tcn, lstm, cnn_bigru_att, cnn, gru, bilstm, bigru,
       cnn_lstm, cnn_gru, cnn_bilstm, cnn_bigru, cnn_bilstm_att, stacked_lstm, stacked_gru, stacked_lstm_att,
       stacked_gru_att]
    paper_modes: true
  - data: [voisard2023, manchola2019]
    data.site: foot
    split: kfold
    model: [esn, esn_bi, esn_live, ed_fnn, mlp]
    seed: [0, 1, 2]
  - data: [voisard2023, manchola2019]
    data.site: foot
    split: kfold
    model: [esn_force, esn_kernel]
    target: bump
    seed: [0, 1, 2]
  - data: [voisard2023, manchola2019]
    data.site: foot
    split: kfold
    model: [tkeo, tcn, lstm, cnn_bigru_att]
  - data: bach2022
    split: kfold
    model: [esn, esn_bi, esn_live, esn_force, esn_kernel, mlp]
    seed: [0, 1, 2]
  # These people both walk and run. The paper's one percent for toe-off is kept, though it suits neither.
  - data: bach2022
    split: kfold
    model: ed_fnn
    target.learn_toe_off: false
    seed: [0, 1, 2]
  - data: bach2022
    split: kfold
    model: [tkeo, tcn, lstm, cnn_bigru_att]
