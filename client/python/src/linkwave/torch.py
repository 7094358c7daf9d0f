"""A loading as a PyTorch function, for `backward` and the optimizers of `torch.optim`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from linkwave._differentiable import Arrays, DifferentiableLoading
from linkwave._extras import need

_torch = need("torch")


def wrap(loading: DifferentiableLoading) -> Callable[..., dict[str, Any]]:
    """Returns a function that takes the loading's inputs as keywords and returns its outputs.

    It has first derivatives. Its outputs are tensors of 64-bit floats on the CPU.
    """
    output_names = list(loading())

    def load(**inputs: Any) -> dict[str, Any]:
        outputs = _Load.apply(loading, list(inputs), output_names, *map(_torch.as_tensor, inputs.values()))
        return dict(zip(output_names, outputs, strict=True))

    return load


class _Load(_torch.autograd.Function):  # type: ignore[name-defined, misc]
    @staticmethod
    def forward(
        context: Any, loading: DifferentiableLoading, input_names: list[str], output_names: list[str], *inputs: Any
    ) -> tuple[Any, ...]:
        context.loading, context.input_names, context.output_names = loading, input_names, output_names
        context.save_for_backward(*inputs)
        outputs = loading(**_arrays(input_names, inputs))
        return tuple(_torch.from_numpy(outputs[name]) for name in output_names)

    @staticmethod
    @_torch.autograd.function.once_differentiable  # type: ignore[untyped-decorator]
    def backward(context: Any, *weights: Any) -> tuple[Any, ...]:
        inputs = dict(zip(context.input_names, context.saved_tensors, strict=True))
        slopes = context.loading.gradient(_arrays(context.output_names, weights), **_arrays(inputs, inputs.values()))
        return None, None, None, *(_torch.from_numpy(slopes[name]).to(tensor) for name, tensor in inputs.items())


def _arrays(names: Iterable[str], tensors: Iterable[Any]) -> Arrays:
    return {name: tensor.detach().cpu().double().numpy() for name, tensor in zip(names, tensors, strict=True)}
