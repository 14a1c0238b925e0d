_target_: gaitbench.datasets.synthetic.load
site: foot
people: 10
duration_s: 30.0
rate_hz: 100.0
noise: 1.0
mounting_deg: 5.0
seed: 0 # of the people, not of the model
