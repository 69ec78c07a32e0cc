"""How to read a user's file, and how one was understood."""

from datetime import date
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from models.schemas.common import Confidence, Day, Label, Name, Request

VarSign = Literal["loss_positive", "loss_negative"]
PnlSign = Literal["profit_positive", "loss_positive"]
Delimiter = Literal["comma", "semicolon", "tab", "pipe", "space"]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DateSystem = Literal["1900", "1904"]
Family = Literal["normal", "student_t", "nig", "gh"]
ForecastForm = Literal["quantiles", "scenarios", "distribution", "pit"]


class TableOptions(Request):
    """What any table may need. Each is worked out from the file, which is refused if it could be read in two ways."""

    sheet: Label | None = Field(None, description="The sheet of a workbook")
    encoding: Label | None = Field(None, description="The encoding of a text file, such as cp1250")
    delimiter: Delimiter | None = Field(None, description="What parts the cells of a text file")
    decimal: DecimalMark | None = Field(None, description="The decimal mark")
    date_order: DateOrder | None = Field(None, description="The order of day, month and year in 03/04/2024")
    date_system: DateSystem | None = Field(None, description="Excel's date system, for dates that are serial numbers")


class FileOptions(TableOptions):
    header_row: int | None = Field(None, ge=1, le=10**9, description="The line that names the columns")
    column: list[Annotated[Label, Field(pattern=".=.")]] = Field(
        [], max_length=1000, description="HEADER=MEANING, such as Gewinn=pnl, Risk=var_99 or Book=ignore; repeatable"
    )
    model: Name | None = Field(None, description="The model's name; with a model column, the one to take")
    only_portfolio: Label | None = Field(None, description="Take only the rows with this in the portfolio column")
    var_confidence: Confidence | None = Field(None, description="The level of a VaR column that names none, as 0.99")
    es_confidence: Confidence | None = Field(None, description="The level of an ES column that names none, as 0.975")
    var_sign: VarSign | None = Field(None, description="The sign of a loss in VaR and ES")
    pnl_sign: PnlSign | None = Field(None, description="The sign of the P&L columns")
    forecast_sign: PnlSign | None = Field(
        None, description="Whether quantiles, scenarios, distributions and PITs describe the profit or the loss"
    )
    forecast_date: Literal["realised", "made"] | None = Field(
        None, description="With `made`, a row's forecast is for the next date in the file"
    )
    next_date: Day | None = Field(None, description="With forecasts dated when made, the day that the last is for")
    forecast_form: ForecastForm | None = Field(None, description="Which to use where a row has several")
    family: Family | None = Field(None, description="The distribution, for parameter columns with no family column")
    pit_unit: Literal["fraction", "percent"] | None = Field(None, description="The unit of PITs that have no % sign")


class ColumnReading(BaseModel):
    header: str
    meaning: str | None = Field(description="Its canonical name; null if it is not used")
    missing: int | None = Field(description="How many of its cells hold no value")


class SeriesReading(BaseModel):
    portfolio: str
    model: str
    days: int
    days_with_forecast: int
    first_date: date
    last_date: date


class Understanding(BaseModel):
    """How an upload was read. A field is null where the question does not arise."""

    format: Literal["text", "workbook", "json"]
    sheet: str | None = None
    encoding: str | None = None
    delimiter: Delimiter | None = None
    header_row: int | None = None
    decimal: DecimalMark | None = None
    dates: str | None = Field(None, description="The forms in which they were written")
    columns: list[ColumnReading] = []
    series: list[SeriesReading] = []
    sample: list[dict[str, str | float]] = Field([], description="The first days as read, in canonical columns")
