_target_: gaitbench.datasets.semiogram.load
site: waist
url: https://raw.githubusercontent.com/CyrilVoisard/ipol_semiogram/c89f461145092d351985f7e50230c5f891bf16d9
