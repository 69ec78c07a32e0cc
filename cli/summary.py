"""A backtest in a few lines."""

from models.schemas.backtests import Backtest


def summary(backtest: Backtest) -> str:
    b = backtest
    lines = [f"{b.portfolio}, model {b.model}: {b.n:,} days from {b.start} to {b.as_of}"]
    if b.verdict:
        lines.append(f"  Verdict: {'REJECTED' if b.verdict.reject else 'not rejected'} (p = {b.verdict.p_value:.2g})")
        lines += [f"  - {finding}" for finding in b.verdict.findings]
    if b.regulatory and (light := b.regulatory.traffic_light):
        count = f"{light.exceptions} exception{'s' * (light.exceptions != 1)} in {light.days} days"
        lines.append(f"  Traffic light at {100 * light.confidence:g}%: {light.zone}, {count}")
    if b.error:
        lines.append(f"  Failed: {b.error}")
    return "\n".join(lines)
