"""Networks trained by gradient descent.

A *net* is a plain torch module, such as those in `arshad.py`, `ed_fnn.py` and `tcn.py`. `network.py` makes a model
of any net, and `stateful.py` makes one of a recurrent net that never resets its state.
"""
