"""Counting a torch network's multiply-adds, and noticing the work that cannot be counted.

torch's counter knows matrix products and convolutions, and takes any other operation to be free. So every operation
is also held against a list of those that really are cheap.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.nn.attention import SDPBackend, sdpa_kernel
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils.flop_counter import FlopCounterMode, flop_registry

# Besides views and functions of single values, these do a few operations at most for each value that they handle.
CHEAP = """
    _to_copy _unsafe_view _unsafe_index _local_scalar_dense arange cat clone copy detach embedding empty empty_like eye
    fill flip full full_like gather index index_put index_select masked_fill new_empty new_full new_ones new_zeros ones
    ones_like repeat repeat_interleave roll scalar_tensor select_scatter slice_scatter stack tril triu unsafe_split zero
    zeros zeros_like constant_pad_nd reflection_pad1d reflection_pad2d replication_pad1d replication_pad2d
    upsample_linear1d upsample_nearest1d upsample_nearest2d _adaptive_avg_pool2d adaptive_max_pool2d avg_pool2d
    max_pool2d_with_indices all amax amin any argmax cumsum linalg_vector_norm max mean min std sum var var_mean
    _log_softmax _safe_softmax _softmax _prelu_kernel _weight_norm_interface elu gelu glu hardsigmoid hardswish hardtanh
    leaky_relu log_sigmoid_forward mish silu softplus _native_batch_norm_legit_no_training native_batch_norm
    native_group_norm native_layer_norm _native_batch_norm_legit linspace
"""
# Gates and attention weights multiply value by value, which is a few percent of a network's work and is left out.
# Beyond this share of the count, a layer's own weights are being applied in that way.
MOST_ELEMENTWISE_SHARE = 0.25


class Count(NamedTuple):
    """The multiply-adds that were counted, and whether they are all the work that was done."""

    macs: int
    is_whole: bool


class _Uncounted(TorchDispatchMode):
    """Watches for the operations that torch's counter passes over."""

    def __init__(self) -> None:
        super().__init__()
        self.has_unknown = False
        self.n_products = 0

    def __torch_dispatch__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        result = func(*args, **(kwargs or {}))
        name = func.overloadpacket.__name__.rstrip("_")
        if name == "lift_fresh":  # values from outside torch, such as the result of a filter in scipy
            self.has_unknown |= result.is_floating_point() and result.numel() > 1
        elif name in ("mul", "addcmul") and all(isinstance(factor, Tensor) and factor.dim() for factor in args[:2]):
            self.n_products += result.numel()
        elif func.overloadpacket not in flop_registry:
            is_tagged = torch.Tag.pointwise in func.tags or torch.Tag.inplace_view in func.tags
            self.has_unknown |= not (func.is_view or is_tagged or name in CHEAP.split())
        return result


def count(forward: Callable[[Tensor], Tensor], inputs: Tensor) -> Count:
    """Count the multiply-adds of one forward pass.

    >>> count(torch.nn.Linear(6, 2), torch.zeros(1, 6))
    Count(macs=12, is_whole=True)
    >>> count(torch.fft.rfft, torch.zeros(1, 6))
    Count(macs=0, is_whole=False)
    """
    # The counter cannot see into fused layers. Recurrent ones are fused by oneDNN, and attention by a kernel of its
    # own, and by a fast path wherever gradients are off.
    was_enabled = torch.backends.mkldnn.enabled
    torch.backends.mkldnn.enabled = False  # type: ignore[assignment]
    uncounted = _Uncounted()
    try:
        with sdpa_kernel(SDPBackend.MATH), torch.enable_grad(), uncounted, FlopCounterMode(display=False) as counter:
            forward(inputs)
    finally:
        torch.backends.mkldnn.enabled = was_enabled
    macs = counter.get_total_flops() // 2  # it counts the multiplication and the addition apart
    return Count(macs, not uncounted.has_unknown and uncounted.n_products <= MOST_ELEMENTWISE_SHARE * macs)
