"""Detectors as C and as ONNX."""
