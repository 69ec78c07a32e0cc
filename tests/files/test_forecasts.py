"""Every form of forecast, several portfolios and models, and forecasts dated when they were made."""

from datetime import date

import pytest

from models.errors import Invalid
from tests.support.spreadsheets import days, read, warnings

MONDAY, TUESDAY = date(2024, 3, 4), date(2024, 3, 5)
GRIDS = {
    "wide": "date,pnl,q0.01,q0.5,q0.99\n2024-03-04,1,-9,0,8\n2024-03-05,2,-7,1,6\n",
    "shuffled percent": "date,99%,pnl,1%,50%\n2024-03-04,8,1,-9,0\n2024-03-05,6,2,-7,1\n",
    "long": "date,probability,value,pnl\n2024-03-04,0.01,-9,1\n2024-03-05,0.99,6,2\n2024-03-04,0.5,0,1\n"
    "2024-03-05,0.5,1,\n2024-03-04,0.99,8,1\n2024-03-05,0.01,-7,\n",
    "long percent": "Date;Percentile;Quantile;P&L\n2024-03-04;1;-9;1\n2024-03-04;50;0;1\n2024-03-04;99;8;1\n"
    "2024-03-05;1%;-7;2\n2024-03-05;50%;1;2\n2024-03-05;99%;6;2\n",
}


@pytest.mark.parametrize("form", GRIDS)
def test_grids(form):
    assert days(GRIDS[form]) == [
        {"date": MONDAY, "pnl": 1, "quantiles": [-9, 0, 8]},
        {"date": TUESDAY, "pnl": 2, "quantiles": [-7, 1, 6]},
    ]
    assert read(GRIDS[form]).uploads[0].batch.probabilities == [0.01, 0.5, 0.99]


def test_a_hole_in_a_grid_shifts_no_quantile():
    reading = read(GRIDS["wide"].replace("-7,1,6", "-7,#N/A,6"))
    assert [upload.batch.probabilities for upload in reading.uploads] == [[0.01, 0.5, 0.99], [0.01, 0.99]]
    assert "fewer on row 3" in reading.warnings[0]


def test_one_quantile_is_a_var():
    assert days("date,q0.01\n2024-03-04,-9\n") == [{"date": MONDAY, "var": {0.99: 9}}]


def test_columns_that_merely_count_are_no_grid():
    assert "not used: Q1, Q2, Q3, Q4" in warnings("date,pnl,Q1,Q2,Q3,Q4\n2024-03-04,1,1,2,3,4\n")


@pytest.mark.parametrize(
    "content",
    [
        "date,s2,s10,s1\n2024-03-04,-5,3,7\n",
        "date,scenario,value\n2024-03-04,a,7\n2024-03-04,b,-5\n2024-03-04,c,3\n",
    ],
)
def test_scenarios(content):
    assert days(content) == [{"date": MONDAY, "scenarios": [7, -5, 3]}]


def test_a_row_for_each_confidence():
    content = "date,confidence,VaR,pnl\n2024-03-04,99%,9,1\n2024-03-04,0.95,5,1\n"
    assert days(content) == [{"date": MONDAY, "pnl": 1, "var": {0.99: 9, 0.95: 5}}]


def test_a_family_is_never_guessed():
    content = "date,pnl,mu,sigma,pit\n2024-03-04,1,0,2,0.69\n"
    assert days(content) == [{"date": MONDAY, "pnl": 1, "pit": 0.69}]
    stated = days(content, family="normal", column=["mu=mean", "sigma=sd"])
    assert stated == [{"date": MONDAY, "pnl": 1, "distribution": {"family": "normal", "mean": 0, "sd": 2}}]
    mixed = days("date,family,mean,sd,df\n2024-03-04,Normal,0,2,\n2024-03-05,Student-t,0,2,5\n")
    assert [day["distribution"].get("df") for day in mixed] == [None, 5]
    with pytest.raises(Invalid, match=r"Row 2.*df"):
        read("date,family,mean,sd\n2024-03-04,t,0,2\n")


def test_a_grid_outranks_a_pit_and_says_so():
    content = "date,pit,q0.01,q0.99\n2024-03-04,0.3,-9,8\n"
    assert days(content) == [{"date": MONDAY, "quantiles": [-9, 8]}]
    assert "quantiles columns are used" in warnings(content)
    assert days(content, forecast_form="pit") == [{"date": MONDAY, "pit": 0.3}]


@pytest.mark.parametrize(
    ("header", "written", "expected"),
    [("pit", "0.7%", 0.007), ("PIT (%)", "57.3", 0.573), ("pit", "57.3", 0.573), ("PIT %", "0.573", 0.573)],
)
def test_pits_as_percentages(header, written, expected):
    content = f"date,{header}\n" + "".join(f"2024-03-{day:02},{written}\n" for day in range(1, 12))
    assert {day["pit"] for day in days(content)} == {expected}


def test_forecasts_of_the_loss():
    signs = {"pnl_sign": "loss_positive", "forecast_sign": "loss_positive"}
    losses = "date,Loss,q0.01,q0.5,q0.99\n2024-03-04,-1,-8,0,9\n2024-03-05,-2,-6,-1,7\n"
    assert days(losses, **signs) == days(GRIDS["wide"])
    assert read("date,q0.95,q0.99\n2024-03-04,5,9\n", **signs).uploads[0].batch.probabilities == [0.01, 0.05]
    assert days("date,pit\n2024-03-04,0.99\n", **signs)[0]["pit"] == 0.01
    assert days("date,s1,s2\n2024-03-04,1,-2\n", **signs)[0]["scenarios"] == [-1, 2]
    skewed = days("date,family,alpha,beta,delta,mu\n2024-03-04,nig,2,1,3,4\n", **signs)[0]["distribution"]
    assert skewed == {"family": "nig", "alpha": 2, "beta": -1, "delta": 3, "mu": -4}


BOOKS = "Desk,Model,date,pnl,var_99\nfx,hs,2024-03-04,1,5\nrates,hs,2024-03-04,2,6\nfx,mc,2024-03-04,1,7\n"


def series(*arguments, **options):
    return [(up.portfolio, up.batch.model, up.rows) for up in read(*arguments, **options).uploads]


def test_portfolios_and_models():
    assert series(BOOKS, None) == [("fx", "hs", [2]), ("fx", "mc", [4]), ("rates", "hs", [3])]
    assert series(BOOKS, "euro", only_portfolio="fx", model="mc") == [("euro", "mc", [4])]
    assert "not of rates" in warnings(BOOKS, only_portfolio="fx")
    with pytest.raises(Invalid, match=r'Row 3, Desk: .*"rates".*--only-portfolio fx'):
        read(BOOKS, "fx")
    with pytest.raises(Invalid, match="Row 4, pnl: Row 2 has another P&L"):
        read(BOOKS.replace("1,7", "3,7"), None)


MADE = "date,pnl,pit,var_99\n2024-03-27,1,0.1,10\n2024-03-28,2,0.2,20\n2024-04-02,3,0.3,30\n2024-05-02,4,0.4,40\n"


def test_a_forecast_moves_to_the_next_date_and_its_pnl_and_pit_stay():
    assert days(MADE, forecast_date="made") == [
        {"date": date(2024, 3, 27), "pnl": 1, "pit": 0.1},
        {"date": date(2024, 3, 28), "pnl": 2, "pit": 0.2, "var": {0.99: 10}},
        {"date": date(2024, 4, 2), "pnl": 3, "pit": 0.3, "var": {0.99: 20}},
        {"date": date(2024, 5, 2), "pnl": 4, "pit": 0.4},
    ]
    easter, gap, last = read(MADE, forecast_date="made").warnings
    assert "(2024-03-28). They were taken for holidays" in easter
    assert "(2024-04-02) were left out" in gap
    assert "2024-05-02 was left out" in last


def test_the_last_forecast_needs_its_day():
    tonight = "date,var_99\n2024-03-28,40\n"
    assert days(tonight, forecast_date="made", next_date="2024-04-12") == [
        {"date": date(2024, 4, 12), "var": {0.99: 40}}
    ]
    with pytest.raises(Invalid, match=r"nothing to store.*--next-date"):
        read(tonight, forecast_date="made")
    with pytest.raises(Invalid, match="must be after 2024-03-28"):
        read(tonight, forecast_date="made", next_date="2024-03-28")
