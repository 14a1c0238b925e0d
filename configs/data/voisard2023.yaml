_target_: gaitbench.datasets.voisard2023.load
site: waist
turns: false # true: train on the soundly labelled U-turns, and score them apart
standing: false # true: the quiet standing before each walk counts as rest
url: https://raw.githubusercontent.com/CyrilVoisard/ipol_dataset_1/b9f4bbb3758135b877acf1676da3e5bae527314b
