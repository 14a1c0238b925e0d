_target_: gaitbench.datasets.tripod.load
site: foot
url: https://raw.githubusercontent.com/HPI-CH/TRIPOD/55aed004a5959afa519cc36a0e6efcd6100b8323/example_data/raw/TRIPOD_excerpt
