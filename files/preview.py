"""What a dry run shows of the rows that it would store."""

from collections import defaultdict
from collections.abc import Sequence

from files.canonical import cells_of, header_of, in_order
from files.uploads import Upload
from models.schemas.files import SeriesReading, Understanding
from models.schemas.observations import Observation

_SAMPLE_DAYS, _SAMPLE_COLUMNS = 3, 20


def with_preview(understood: Understanding, uploads: Sequence[Upload]) -> Understanding:
    days: dict[tuple[str, str], list[Observation]] = defaultdict(list)
    for upload in uploads:
        days[upload.portfolio, upload.batch.model] += upload.batch.observations
    series = [
        SeriesReading(
            portfolio=portfolio,
            model=model,
            days=len(rows),
            days_with_forecast=sum(map(_has_forecast, rows)),
            first_date=min(row.date for row in rows),
            last_date=max(row.date for row in rows),
        )
        for (portfolio, model), rows in sorted(days.items())
    ]
    sample = [_shown(uploads[0], row) for row in uploads[0].batch.observations[:_SAMPLE_DAYS]]
    return understood.model_copy(update={"series": series, "sample": sample})


def _has_forecast(row: Observation) -> bool:
    return row.pit is not None or any((row.var, row.es, row.quantiles, row.scenarios, row.distribution))


def _shown(upload: Upload, row: Observation) -> dict[str, str | float]:
    fields = row.model_dump()
    if upload.batch.var_sign == "loss_negative":
        fields |= {kind: {level: -x for level, x in (fields[kind] or {}).items()} for kind in ("var", "es")}
    cells = cells_of(fields, upload.batch.probabilities)
    return {"date": str(row.date)} | {header_of(place): cells[place] for place in in_order(cells)[:_SAMPLE_COLUMNS]}
