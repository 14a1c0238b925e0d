# Arshad's channel ablation. The paper's TIL, OBL and ROT are gyr_ml, gyr_ap and gyr_v.
published_people: true
grids:
  - &sets
    data: voisard2023
    data.site: waist
    split: kfold
    model: esn_live
    data.channels:
      - [acc_ap]
      - [acc_ml]
      - [acc_v]
      - [gyr_ml]
      - [gyr_ap]
      - [gyr_v]
      - [acc_ap, acc_ml]
      - [acc_ap, gyr_v]
      - [acc_ap, acc_ml, gyr_ml]
      - [acc_ap, acc_ml, gyr_v]
      - [acc_ap, acc_ml, acc_v, gyr_ml]
      - [acc_ap, acc_ml, acc_v, gyr_v]
      - [acc_ap, acc_ml, acc_v, gyr_ap, gyr_ml]
      - [acc_ap, acc_ml, acc_v, gyr_ml, gyr_v]
      - [acc_ap, acc_ml, acc_v, gyr_ap, gyr_v]
      - [acc_ap, acc_ml, acc_v, gyr_ap, gyr_ml, gyr_v]
  # The paper's network, narrowed from 600 units. Only whole sensors can be rotated, so none is.
  - {<<: *sets, split: holdout, model: cnn_bigru_att, model.net.hidden: 48, training.rotation_deg: 0, paper_modes: true}
