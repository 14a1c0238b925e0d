"""Streaming, C and ONNX."""
