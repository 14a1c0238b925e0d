"""Detectors as C and as ONNX.

`c_export.py` writes C in three stages: the features (`c_features.py`), the model and the decoder (`c_decoders.py`).
It refuses C that would round too much. `onnx_export.py` writes a network as ONNX.

Nothing here knows one model from another. Each model describes its exports, as `models/export.py` explains.
"""
