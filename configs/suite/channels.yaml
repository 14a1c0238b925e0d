# Arshad's channel ablation, with esn_live in place of the much slower cnn_bigru_att.
published_people: true
grids:
  - data: voisard2023
    data.site: waist
    split: kfold
    model: esn_live
    data.channels:
      - [acc_ap]
      - [acc_ml]
      - [acc_v]
      - [gyr_v]
      - [acc_ap, acc_ml]
      - [acc_ap, gyr_v]
      - [acc_ap, acc_ml, acc_v, gyr_v]
      - [acc_ap, acc_ml, acc_v, gyr_ap, gyr_ml, gyr_v]
