_target_: gaitbench.datasets.voisard2023.load
site: waist
url: https://raw.githubusercontent.com/CyrilVoisard/ipol_dataset_1/b9f4bbb3758135b877acf1676da3e5bae527314b
