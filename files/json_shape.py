"""The shape of a JSON text, measured without parsing it: parsed, 64 MB of empty objects would take 1.6 GB."""

import json

import numpy as np

from models.errors import Invalid, TooLarge
from models.settings import Settings

MOST_DEPTH = 32
MOST_FIELDS = 10_000
# A row has at most four objects and lists, and three texts. Jobs need this room too, however low the limit on rows.
_PARTS_A_ROW, _LEAST_PARTS = 5, 1_000_000
_SLICE_BYTES = 2**20
_NOT_PUNCTUATION = bytes(set(range(256)) - set(b'"{}[],:'))


def check_shape(settings: Settings, content: bytes) -> int:
    """Refuses a text that no request could be, and returns the length of its longest list."""
    skeleton, texts = _skeleton(content)
    most = max(_PARTS_A_ROW * settings.max_rows, _LEAST_PARTS)
    codes = np.frombuffer(skeleton, np.uint8)
    too_many = len(skeleton) - skeleton.count(b",") > 2 * most
    places = np.flatnonzero(codes[: 2 * most if too_many else None] != ord(","))
    marks = codes[places]
    opens = (marks == ord("{")) | (marks == ord("["))
    depths = np.cumsum(np.where(opens, 1, -1))
    if depths.max(initial=0) > MOST_DEPTH:
        raise Invalid(f"The JSON is nested too deeply. The limit is {MOST_DEPTH} levels.")
    if too_many or texts > most:
        raise TooLarge(
            f"The JSON has more objects, lists or texts than {settings.max_rows:,} rows can hold, which is the limit "
            "(TAILCHECK_MAX_ROWS). Send it in parts."
        )
    if not opens.any():
        return 0
    # Sorted by depth, each opening bracket is followed by the ends of its own members, and each of those by commas.
    order = np.argsort(depths, kind="stable")
    starts = np.flatnonzero(opens[order])
    sizes = 1 + np.add.reduceat((np.diff(places, append=codes.size) - 1)[order], starts)
    is_object = marks[order][starts] == ord("{")
    if (fields := sizes[is_object].max(initial=0)) > MOST_FIELDS:
        raise Invalid(f"An object in the JSON has {fields:,} fields, and the limit is {MOST_FIELDS:,}.")
    return int(sizes[~is_object].max(initial=0))


def _skeleton(content: bytes) -> tuple[bytes, int]:
    """The brackets and commas that stand outside texts, and how many texts there are beside the names of fields."""
    if not (encoding := json.detect_encoding(content)).startswith("utf-8"):
        content = content.decode(encoding, "replace").encode()
    punctuation = content.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_PUNCTUATION)
    parts, quotes, names = [], 0, 0
    for start in range(0, len(punctuation), _SLICE_BYTES):
        codes = np.frombuffer(punctuation[start : start + _SLICE_BYTES], np.uint8)
        is_quote = codes == ord('"')
        in_text = np.logical_xor.accumulate(is_quote) ^ bool(quotes % 2)
        outside = codes[~(in_text | is_quote)].tobytes()
        quotes += int(np.count_nonzero(is_quote))
        names += outside.count(b":")
        parts.append(outside.replace(b":", b""))
    return b"".join(parts), quotes // 2 - names
