"""A loading as a JAX function, for `jax.grad`, `jax.vjp` and `jax.jit`."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from linkwave._differentiable import DifferentiableLoading
from linkwave._extras import need


def wrap(loading: DifferentiableLoading) -> Callable[..., dict[str, Any]]:
    """Returns a function that takes the loading's inputs as keywords and returns its outputs.

    It has first derivatives in reverse mode. Its outputs have JAX's default precision, so
    set `jax_enable_x64` for an optimizer that compares nearby values.
    """
    jax, example, in_use = need("jax"), loading(), threading.Lock()  # JAX calls back from threads of its own.

    def on_host(function: Callable[..., Mapping[str, Any]], like: Mapping[str, Any], *arguments: Any) -> Any:
        kind = jax.dtypes.canonicalize_dtype(float)

        def call(*arrays: Any) -> dict[str, Any]:
            with in_use:
                return {name: np.asarray(values, kind) for name, values in function(*arrays).items()}

        shapes = {name: jax.ShapeDtypeStruct(values.shape, kind) for name, values in like.items()}
        return jax.pure_callback(call, shapes, *arguments, vmap_method="sequential")

    def load(inputs: dict[str, Any]) -> Any:
        return on_host(lambda given: loading(**given), example, inputs)

    def pull_back(inputs: dict[str, Any], weights: dict[str, Any]) -> tuple[Any]:
        return (on_host(lambda given, slopes: loading.gradient(slopes, **given), inputs, inputs, weights),)

    differentiable = jax.custom_vjp(load)
    differentiable.defvjp(lambda inputs: (load(inputs), inputs), pull_back)
    return lambda **inputs: dict(differentiable({name: jax.numpy.asarray(x, float) for name, x in inputs.items()}))
