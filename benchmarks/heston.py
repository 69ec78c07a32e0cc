"""Heston prices of an option chain, against QuantLib's analytic engine called from Python."""

import numpy as np
import QuantLib as ql

from benchmarks.measure import cpu_seconds, report
from engine.options import heston
from engine.options.chain import Chain, in_money

SPOT, RATE, DIVIDEND_YIELD = 2920.0, 0.024, 0.019
# The shape of a day's SPX quotes: nine expiries, and a call and a put at every 25 points within 10% of the spot.
DAYS, STRIKES, CALL = (
    axis.ravel()
    for axis in np.meshgrid([22, 57, 85, 113, 148, 176, 239, 267, 330], np.arange(2650.0, 3225, 25), [True, False])
)
CASES = {
    "usual parameters": (heston.Heston(2.0, 0.04, 0.6, -0.7), 0.02),
    "Lehar's mean parameters, xi 4.5": (heston.Heston(24.951, 0.019959, 4.506, -0.716), 0.019959),
}
ROUNDS = 10


def ours(model, variance):
    years = DAYS / 365
    asset, cash = SPOT * np.exp(-DIVIDEND_YIELD * years), STRIKES * np.exp(-RATE * years)
    chain, places = Chain.of(years, DAYS, cash / asset)
    return in_money(heston.calls(model, variance, chain)[places], asset, cash, CALL)


def quantlib(model, variance, *accuracy):
    """A function that prices the chain again. The instruments are built once, outside the timing."""
    today = ql.Settings.instance().evaluationDate = ql.Date(25, 4, 2019)
    curves = [
        ql.YieldTermStructureHandle(ql.FlatForward(today, x, ql.Actual365Fixed())) for x in (RATE, DIVIDEND_YIELD)
    ]
    process = ql.HestonProcess(*curves, ql.QuoteHandle(ql.SimpleQuote(SPOT)), variance, *model)
    engine = ql.AnalyticHestonEngine(ql.HestonModel(process), *accuracy)
    options = [
        ql.VanillaOption(
            ql.PlainVanillaPayoff(ql.Option.Call if call else ql.Option.Put, strike), ql.EuropeanExercise(today + days)
        )
        for days, strike, call in zip(DAYS.tolist(), STRIKES.tolist(), CALL, strict=True)
    ]

    def prices():
        for option in options:
            option.setPricingEngine(engine)
        return np.array([option.NPV() for option in options])

    return prices


def milliseconds(work):
    return 1000 * cpu_seconds(lambda: [work() for _ in range(ROUNDS)]) / ROUNDS


def compare(name, model, variance):
    exact = quantlib(model, variance, 1e-12, 1_000_000)()

    def error(prices):
        return np.abs(prices - exact).max() / SPOT

    # The peer gets the fewest Gauss-Laguerre nodes that reach the accuracy asked of us. Its default is 144.
    order = next((n for n in range(8, 192, 8) if error(quantlib(model, variance, n)()) <= 1e-6), 192)
    mine = milliseconds(lambda: ours(model, variance))
    report(f"Heston, {name}: largest error / spot", error(ours(model, variance)), at_most=1e-6)
    for label, peer, target in (
        ("as it comes", quantlib(model, variance), 10),
        (f"cut to {order} nodes", quantlib(model, variance, order), None),
    ):
        theirs = milliseconds(peer)
        detail = f"{DAYS.size} options in {mine:.2f} ms against {theirs:.1f} ms; its error / spot {error(peer()):.0e}"
        report(f"Heston, {name}: times as fast as QuantLib {label}", theirs / mine, at_least=target, detail=detail)


def main():
    for name, (model, variance) in CASES.items():
        compare(name, model, variance)


if __name__ == "__main__":
    main()
