"""The unparsed measure of a JSON text, against the parsed one."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from files.json_shape import check_shape
from models.settings import Settings

TEXTS = st.text('"\\{}[],:a≛', max_size=6)
VALUES = st.recursive(
    st.integers() | TEXTS, lambda inner: st.lists(inner) | st.dictionaries(TEXTS, inner), max_leaves=25
)


def longest_list(value):
    """An empty list has as many commas as a list of one."""
    if isinstance(value, list):
        return max(1, len(value), *map(longest_list, value))
    return max(map(longest_list, value.values()), default=0) if isinstance(value, dict) else 0


@settings(derandomize=True, deadline=None)
@given(VALUES, st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_punctuation_in_texts_is_not_counted(value, encoding):
    assert check_shape(Settings(), json.dumps(value, ensure_ascii=False).encode(encoding)) == longest_list(value)


def test_a_long_text_is_not_counted():
    assert check_shape(Settings(), json.dumps({"quotes": '[,\\"' * 2**20, "models": [1, 2]}).encode()) == 2
