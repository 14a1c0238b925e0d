_target_: gaitbench.datasets.pyshoe.load
site: foot
url: https://raw.githubusercontent.com/mtahakoroglu/gradient-boosting-based-LLIO/69fa336c2dc06150a2112fdd5066c2b49ec14648
