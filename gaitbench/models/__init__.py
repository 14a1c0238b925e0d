"""Models from feature signals to target signals. They know nothing of datasets, files or scores.

Start with `base.py`, which says what every model provides. The models themselves are in `reservoir/`,
`networks/` and `rules/`. `export.py` says how a model declares its C and ONNX exports.

A detector needs only `predictor.py`. That and `stored_tcn.py`, which runs the ready detectors, import no torch.
"""
