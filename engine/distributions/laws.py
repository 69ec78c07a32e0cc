"""A law from the family and parameters that a user names."""

import math
from collections.abc import Mapping
from typing import Any

from engine.distributions.hyperbolic import Hyperbolic
from engine.distributions.student import StudentT

Law = StudentT | Hyperbolic


def law_of(parameters: Mapping[str, Any]) -> Law:
    """Raises ValueError, with the reason, for a hyperbolic law that cannot be evaluated."""
    p = parameters
    if p["family"] in ("normal", "student_t"):
        return StudentT.with_sd(p.get("df", math.inf), p["mean"], p["sd"])
    return Hyperbolic(p["alpha"], p["beta"], p["delta"], p["mu"], p.get("lambda", -0.5))
