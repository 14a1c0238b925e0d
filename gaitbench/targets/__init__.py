"""Targets: encode the reference as a training signal, decode a predicted signal into events, and score it.

`base.py` says what every target provides. Each other file holds one target and its decoder, but for `picking.py`,
which holds what the peak and percent decoders share.

A new target is a subclass of `Target` in a file here, a line in `gaitbench/parts.py` and a YAML file in
`configs/target/`. If its signal is scored too, as force is, it also has an entry in `scoring/signal_kinds.py`.
"""
