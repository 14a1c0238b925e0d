_target_: gaitbench.datasets.sle2.load
site: waist
url: https://raw.githubusercontent.com/repositoryadmin/SLERepository/6b8a8d475e6984b4d2744ff31fe4ad254cf76896
