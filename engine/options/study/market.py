"""From quotes as they came to the contracts that are studied: the filters, and each contract's next-day price."""

from dataclasses import dataclass, fields

import numpy as np

from engine.arrays import Bools, Dates, Floats, Ints
from engine.compiled import kernel
from engine.options.black_scholes import implied_variance
from engine.options.chain import DAYS_A_YEAR, Chain, breaks_bounds


@dataclass(frozen=True)
class Quotes:
    """A price is NaN where there is none, and is the bid and the ask alike where only one is known."""

    date: Dates
    expiry: Dates
    call: Bools
    strike: Floats
    spot: Floats
    bid: Floats
    ask: Floats
    rate: Floats
    dividend_yield: Floats

    @property
    def price(self) -> Floats:
        return 0.5 * (self.bid + self.ask)

    @property
    def days(self) -> Ints:
        return (self.expiry - self.date).astype(np.int64)

    @property
    def moneyness(self) -> Floats:
        """Positive in the money (their footnote 6)."""
        return np.where(self.call, 1.0, -1.0) * (self.spot - self.strike) / self.strike

    def discounted(self, days: Ints) -> tuple[Floats, Floats]:
        """`asset` and `cash` when so many days are left."""
        years = days / DAYS_A_YEAR
        return self.spot * np.exp(-self.dividend_yield * years), self.strike * np.exp(-self.rate * years)

    def order(self) -> tuple[Ints, Bools]:
        """An order in which each contract's quotes stand together by date, and who there continues a contract."""
        order = np.lexsort((self.date, self.call, self.strike, self.expiry))
        keys = (self.expiry[order], self.strike[order], self.call[order])
        return order, np.logical_and.reduce([key[1:] == key[:-1] for key in keys])

    def repeats(self) -> tuple[Ints, Ints]:
        """The quotes of a contract and date that came before, and the one before each."""
        order, same = self.order()
        same &= self.date[order[1:]] == self.date[order[:-1]]
        return order[1:][same], order[:-1][same]


@dataclass(frozen=True)
class Limits:
    min_days: int
    min_price: float
    max_moneyness: float
    min_volatility: float
    max_volatility: float


@dataclass(frozen=True)
class Screened:
    # By filter, in the order applied. A quote belongs to the first that it fails.
    removed: dict[str, Bools]
    # Whether a quote is a usable price at all, whatever the user's limits.
    sound: Bools
    kept: Bools


@kernel
def implied_variances(prices: Floats, asset: Floats, cash: Floats, call: Bools) -> Floats:
    out = np.empty(prices.size)
    for i in range(out.size):
        out[i] = implied_variance(prices[i], asset[i], cash[i], call[i])
    return out


def screen(quotes: Quotes, limits: Limits) -> Screened:
    price, days = quotes.price, quotes.days
    terms = (price, *quotes.discounted(days), quotes.call)
    volatility = np.sqrt(implied_variances(*terms) * DAYS_A_YEAR / np.maximum(days, 1))
    faults = {
        "duplicate": np.isin(np.arange(days.size), quotes.repeats()[0]),
        "no_price": ~(quotes.ask > 0) | np.isnan(price),
        "crossed": quotes.bid > quotes.ask,
        "arbitrage": breaks_bounds(*terms),
    }
    outside = {
        "maturity": days < limits.min_days,
        "price": price < limits.min_price,
        # Rounded, so that a strike on the very limit is kept in any currency unit.
        "moneyness": np.abs(quotes.moneyness).round(12) > limits.max_moneyness,
        "volatility": ~((limits.min_volatility <= volatility) & (volatility <= limits.max_volatility)),
    }
    kept, removed = np.ones(days.size, bool), {}
    for name, fails in (faults | outside).items():
        removed[name] = kept & fails
        kept = kept & ~fails
    return Screened(removed, ~np.logical_or.reduce([removed[name] for name in faults]), kept)


@dataclass(frozen=True)
class Contracts:
    """The quotes that passed the filters, in order of date, expiry, type and strike."""

    # Counts the dates that have such a quote.
    day: Ints
    call: Bools
    price: Floats
    moneyness: Floats
    years: Floats
    steps: Ints
    asset: Floats
    cash: Floats
    # On the next trading day: the quote, NaN if there is none, and the terms as they stand if the forward stays put.
    next_price: Floats
    next_years: Floats
    next_asset: Floats
    next_cash: Floats

    def __getitem__(self, chosen: Bools | Ints) -> "Contracts":
        return Contracts(**{field.name: getattr(self, field.name)[chosen] for field in fields(self)})

    def between(self, first: int, end: int) -> "Contracts":
        return self[(first <= self.day) & (self.day < end)]

    def chain(self) -> tuple[Chain, Ints]:
        return Chain.of(self.years, self.steps, self.cash / self.asset)


@dataclass(frozen=True)
class Underlying:
    """The dates that have contracts, and from each to the next the log return net of carry and the trading days."""

    dates: Dates
    returns: Floats
    spans: Ints
    # The `Contracts.day` of the first date.
    first: int = 0

    def between(self, first: int, end: int) -> "Underlying":
        return Underlying(self.dates[first:end], self.returns[first : end - 1], self.spans[first : end - 1], first)


def _next_prices(quotes: Quotes, sound: Bools, tomorrow: Dates) -> Floats:
    """Tomorrow's quote need not pass the user's limits: dropping large moves for their size would flatter a VaR."""
    usable = np.flatnonzero(sound)
    order, same = Quotes(**{name: values[usable] for name, values in vars(quotes).items()}).order()
    earlier, later = usable[order[:-1]], usable[order[1:]]
    follows = same & (quotes.date[later] == tomorrow[earlier])
    prices = np.full(sound.size, np.nan)
    prices[earlier[follows]] = quotes.price[later[follows]]
    return prices


def arrange(quotes: Quotes, screened: Screened, sessions: Dates) -> tuple[Contracts, Underlying]:
    """`sessions` are the trading days. They hold every date of a quote, and go past the last."""
    session = np.searchsorted(sessions, quotes.date)
    tomorrow = sessions[session + 1]
    left = np.maximum((quotes.expiry - tomorrow).astype(np.int64), 0)
    steps = np.maximum(np.searchsorted(sessions, quotes.expiry, "right") - session - 1, 1)
    asset, cash = quotes.discounted(quotes.days)
    growth = np.exp(quotes.rate * (quotes.days - left) / DAYS_A_YEAR)

    order = np.lexsort((quotes.strike, quotes.call, quotes.expiry, quotes.date))
    kept = order[screened.kept[order]]
    dates, starts = np.unique(quotes.date[kept], return_index=True)
    today = (quotes.call, quotes.price, quotes.moneyness, quotes.days / DAYS_A_YEAR, steps, asset, cash)
    then = (_next_prices(quotes, screened.sound, tomorrow), left / DAYS_A_YEAR, asset * growth, cash * growth)
    contracts = Contracts(np.searchsorted(dates, quotes.date), *today, *then)[kept]

    spots, carries = (
        np.array([np.median(part) for part in np.split(values[kept], starts[1:])])
        for values in (quotes.spot, quotes.rate - quotes.dividend_yield)
    )
    returns = np.log(spots[1:] / spots[:-1]) - carries[:-1] * np.diff(dates).astype(np.int64) / DAYS_A_YEAR
    return contracts, Underlying(dates, returns, np.diff(np.searchsorted(sessions, dates)))
