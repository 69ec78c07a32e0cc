"""The sentence that says which data a result rests on."""

from engine.wording import counted
from models.schemas.model_choice import Source
from reports.blocks import Paragraph
from reports.formats import pnl_name


def source_paragraph(source: Source, method: str) -> Paragraph:
    span = f", from {source.start} to {source.as_of}" if source.start else ""
    origin = f" of {pnl_name(source.pnl)} of portfolio {source.portfolio}" if source.pnl else ""
    return Paragraph(f"The data are {counted(source.n, 'day')}{origin}{span}. {method}")
