"""Echo state networks: a fixed random reservoir, and a linear readout that is solved in closed form.

`esn.py` is the model. To fit, it draws the matrices (`weights.py`), runs the examples through them to gather
sums of products (`sums.py`), and solves those for the readout (`readout.py`). Fitting and predicting both run on the
compiled loops of `update.py`. `kernel_readout.py`, `delayed_esn.py` and `delays.py` are related models.
"""
