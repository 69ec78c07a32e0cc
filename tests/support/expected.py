"""Reference numbers that this project's code had no part in. They are kept in `expected.json`, each with its source.

`EXPECTED[name]` lists the results on one whole series of `cases.py`: `test`, `confidence` (None for a test of the
whole distribution), `statistic`, and `p_value` or `asymptotic_p_value` where the source gives one.

`CRITICAL_VALUES` (`test`, `n`, `ecdf`, `significance`, `value`) and `POWER` (`test`, `n`, `truth`, `significance`,
`power`, against a standard normal forecast) were simulated, so each row also gives its `replications`.
"""

import json
from pathlib import Path

_NUMBERS = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))

EXPECTED = _NUMBERS["cases"]
CRITICAL_VALUES = _NUMBERS["critical_values"]
POWER = _NUMBERS["power"]
