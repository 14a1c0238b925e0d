_target_: gaitbench.datasets.mobilised.load
site: waist
system: Stereophoto # or INDIP
url: https://raw.githubusercontent.com/mobilise-d/mobgap/34aa8aebe62649609679bb450996b8427e3638e6/example_data/data/lab
