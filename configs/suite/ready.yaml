# The large ready detectors: the everyday suite's winners, on all the people. `make ready` trains and installs them.
# mobilised, semiogram, tripod, gaitmap and bach2022 stay out, as outside tests.
published_people: true
grids:
  - data: voisard2023
    data.site: waist
    data.turns: true
    data.standing: true
    data.pool: hapt
    split: all
    split.validation: 0.12
    budget: long
    budget.max_steps: 5000
    model: [tcn_daily, tcn_live]
  - data: bliss
    data.site: shank
    split: all
    split.validation: 0.08
    budget: long
    budget.max_steps: 3000
    model: [tcn_daily, tcn_live]
  # manchola2019's healthy people add little but labels that are out of step with the sensor.
  - data: voisard2023
    data.site: foot
    data.turns: true
    data.standing: true
    data.pool: manchola2019
    data.subjects:
      - [1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17, 19,
         manchola2019/P2, manchola2019/P3, manchola2019/P5, manchola2019/P6, manchola2019/P7, manchola2019/P8]
    split: all
    split.validation: 0.1
    budget: long
    budget.max_steps: 3000
    model: [tcn_daily, tcn_live]
  # The waist's speed. sle2 states no licence, so nothing that is shipped learns from it.
  - data: voisard2023
    data.site: waist
    data.turns: true
    split: all
    split.validation: 0.12
    budget: long
    budget.max_steps: 2000
    model: tcn_pendulum
