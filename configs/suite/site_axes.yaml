# Havashinezhadian's sites and axes, on tripod's one person.
published_people: true
grids:
  - data: tripod
    data.site: [foot, heel, shank, waist]
    split: within
    model: esn
    target: events_force
    data.channels:
      [[acc_ap], [acc_ml], [acc_v], [acc_ap, acc_ml], [acc_ml, acc_v], [acc_ap, acc_v], [acc_ap, acc_ml, acc_v]]
