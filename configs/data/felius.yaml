_target_: gaitbench.datasets.felius.load
site: waist
url: https://raw.githubusercontent.com/RichardFel/VAE/8073887695b74869510d123cbc5d7d4058681f79
