# Arshad's sixteen networks. `gaitbench leaderboard --paper-modes` gives their accuracy at ±1 to ±6 samples.
published_people: true
grids:
  - data: voisard2023
    data.site: waist
    split: kfold
    model:
      [mlp, cnn, lstm, gru, bilstm, bigru, stacked_lstm, stacked_gru, stacked_lstm_att, stacked_gru_att,
       cnn_lstm, cnn_gru, cnn_bilstm, cnn_bigru, cnn_bilstm_att, cnn_bigru_att]
    paper_modes: true
