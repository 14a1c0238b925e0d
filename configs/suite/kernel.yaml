# Havashinezhadian's standard readout against the kernel ones, on the same reservoir.
published_people: true
grids:
  - {data: bach2022, split: [within, loso], model: esn, target: events_force}
  - {data: bach2022, split: [within, loso], model: esn_kernel, model.variable: [cycle_s, stance_s, stance_ratio]}
  - {data: tripod, split: within, model: esn, target: events_force}
  - {data: tripod, split: within, model: esn_kernel, model.variable: [cycle_s, stance_s, stance_ratio]}
  # No public dataset here has force on three axes, so this is simulated.
  - &simulated {data: synthetic, split: within, model: esn, target: events_force, target.axes: [[ap, ml, v]]}
  - {<<: *simulated, model: esn_kernel, model.variable: [cycle_s, stance_s, stance_ratio]}
