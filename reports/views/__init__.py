"""How each kind of job tells its result.

The kind `option-study` has its view in `option_study.py`: a function `blocks(parameters, result)` of the job's two JSON
objects that returns a list of blocks, the lead first. A kind without a view is told field by field.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from reports.blocks import Block
from reports.fields import field_blocks


def job_blocks(kind: str, parameters: dict[str, Any], result: dict[str, Any]) -> list[Block]:
    module = f"{__name__}.{kind.replace('-', '_')}"
    if find_spec(module) is None:
        return field_blocks(result)
    return import_module(module).blocks(parameters, result)
