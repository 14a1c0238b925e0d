_target_: gaitbench.datasets.hapt.load
site: waist
url: https://raw.githubusercontent.com/Kingsley-opoku/Postural-Transitions-RNN/0d6ea50153481856c5e0c6b2f01fd6b5b24900e2/HAPT%20Data%20Set%20%281%29
