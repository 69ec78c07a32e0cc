"""JSON values and NumPy arrays in one string of bytes, with nothing pickled."""

import json
from typing import Any

import numpy as np

Payload = dict[str, Any]

# No text that a user can send holds a NUL, so this key cannot be forged.
_ARRAY = "\0array"


def pack(payload: Payload) -> bytes:
    buffers = bytearray()

    def encode(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray) or value.dtype.hasobject:
            raise TypeError(f"A payload cannot hold {type(value).__name__}")
        place = [value.dtype.str, value.shape, len(buffers), value.size]
        buffers.extend(value.tobytes())
        return {_ARRAY: place}

    return json.dumps(payload, default=encode).encode() + b"\n" + buffers


def unpack(packed: bytes) -> Payload:
    start = packed.index(b"\n") + 1

    def decode(item: dict[str, Any]) -> Any:
        if _ARRAY not in item:
            return item
        dtype, shape, offset, count = item[_ARRAY]
        return np.frombuffer(packed, dtype, count, start + offset).reshape(shape).copy()

    return json.loads(packed[:start], object_hook=decode)
