"""What an option study found, and what its reader must know, in words."""

from collections.abc import Iterator

from engine.options.study.revaluation import TOLERANCE
from engine.wording import counted, listed, p_value, percent, share
from models.schemas.option_study import OptionStudy, OptionStudyRequest, RiskScore

NAMES = {"black_scholes": "Black-Scholes", "heston": "Heston", "hull_white": "Hull-White", "ngarch": "NGARCH"}
SIGNIFICANCE = 0.05
_MANY_BREACHES = 0.05


def _comparison(study: OptionStudy) -> str:
    best, *others = sorted(study.pricing, key=lambda score: score.arpe.median)
    error = f"its median error out of sample is {share(best.arpe.median)} of the price"
    if not others:
        return f"{NAMES[best.model]} is the only model tested: {error}."
    against = listed([f"{share(score.arpe.median)} for {NAMES[score.model]}" for score in others])
    pricing = f"{NAMES[best.model]} prices best: {error}, against {against}."
    if len(study.risk) < 2:
        return pricing
    nearest = min(study.risk, key=lambda score: score.kuiper.statistic)
    who = "It also comes" if nearest.model == best.model else f"But {NAMES[nearest.model]} comes"
    days, rejected = counted(nearest.days, "day"), [NAMES[score.model] for score in study.risk if _rejections(score)]
    verdict = (
        f"At least one test rejects the risk forecasts of {listed(rejected)}."
        if rejected
        else f"That order may be chance: on {days}, no model's risk forecasts can be rejected."
    )
    return f"{pricing} {who} closest to the distribution of the next day's P&L. {verdict}"


def _rejections(score: RiskScore) -> list[str]:
    p_values = {f"the {percent(each.confidence)} VaR": each.p_value for each in score.failure_rates}
    if score.kuiper.p_value is not None:
        p_values["the distribution as a whole"] = score.kuiper.p_value
    return [f"{name} (p = {p_value(p)})" for name, p in p_values.items() if p <= SIGNIFICANCE]


def _risk(score: RiskScore) -> str:
    rates = listed(
        [f"the {percent(each.confidence)} VaR for {share(each.rate)}" for each in score.failure_rates],
        10,
    )
    rejected = _rejections(score)
    verdict = f"rejects {listed(rejected, 11)}" if rejected else "rejects nothing"
    return (
        f"{NAMES[score.model]}: losses exceeded {rates} of positions. "
        f"At {percent(SIGNIFICANCE)}, resampling whole days {verdict}."
    )


def findings(study: OptionStudy) -> list[str]:
    if not study.pricing:
        return ["No model could be calibrated in any window, so nothing was tested."]
    return [_comparison(study), *map(_risk, study.risk)]


def _about_quotes(request: OptionStudyRequest, study: OptionStudy) -> Iterator[str]:
    sample = study.sample
    if missing := sample.missing_days:
        advice = " If some are holidays, name the calendar, as in calendar.exchange=XNYS."
        yield (
            f"There are no quotes for {listed([str(day) for day in missing], 8)}. A move across such a gap is not "
            f"scored as one day's P&L.{'' if request.calendar.exchange else advice}"
        )
    breaches = next(each.removed for each in sample.filters if each.filter == "arbitrage")
    if breaches > _MANY_BREACHES * sample.rows:
        yield (
            f"{share(breaches / sample.rows)} of the quotes break the arbitrage bounds. Check the rate "
            "and the dividend yield, and that the underlying was recorded at the time of the quotes."
        )
    if not sample.positions:
        yield "No contract of a test window is quoted on the next trading day, so no VaR could be tested."


def _about_models(study: OptionStudy) -> Iterator[str]:
    for model, name in NAMES.items():
        fits = [fit for fit in study.calibrations if fit.model == model]
        if failed := [fit for fit in fits if fit.status == "failed"]:
            yield (
                f"{name} failed in {len(failed)} of {counted(len(fits), 'window')}, first in that from "
                f"{failed[0].start}: {failed[0].reason} The dates that follow such a window are left out for it alone."
            )
        if bounded := [fit for fit in fits if fit.at_bounds]:
            which = listed(sorted({each for fit in bounded for each in fit.at_bounds}))
            yield (
                f"{name} ended on a bound of the search ({which}) in {len(bounded)} of {counted(len(fits), 'window')}. "
                "Those fits are used, but their parameters are not estimates to quote."
            )
    if len({score.quotes for score in study.pricing}) > 1:
        yield "The models were not all tested on the same quotes, so compare them with care."
    for pricing in study.pricing:
        if pricing.outside_bounds:
            yield f"{pricing.outside_bounds:,} of the {NAMES[pricing.model]} prices break the arbitrage bounds."
    for risk in study.risk:
        if risk.interpolation_error > TOLERANCE:
            yield (
                f"{NAMES[risk.model]}: prices in the VaR scenarios are interpolated with an error of up to "
                f"{share(risk.interpolation_error)} of the P&L's standard deviation."
            )


def warnings(request: OptionStudyRequest, study: OptionStudy) -> Iterator[str]:
    if study.risk:
        most = max(study.risk, key=lambda score: score.positions)
        yield (
            "Contracts on the same day move together, so the pooled p-values overstate the evidence: it rests on "
            f"{counted(most.days, 'day')}, not on {counted(most.positions, 'position')}. Rely on the p-values that "
            "resample whole days, and do not take a failure to reject on few days for a sign that a VaR is right."
        )
    yield from _about_quotes(request, study)
    yield from _about_models(study)
