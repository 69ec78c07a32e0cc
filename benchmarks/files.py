"""How loading a file grows with its rows, and how soon a workbook that is too large is refused."""

import io
import resource
import time
import zipfile
from functools import partial

import numpy as np
import xlsxwriter

from benchmarks.measure import report
from cli.local import local_store
from models.errors import TooLarge
from models.schemas.observations import UploadOptions
from services.access.actor import LOCAL
from services.observations.receiving import receive

HEADER = ["COB Date", "P&L", "VaR 99%", "ES 97.5"]
SMALL, LARGE = 20_000, 200_000


def table(rows):
    random = np.random.default_rng(1)
    var = 23_000 + 1000 * random.random(rows)
    amounts = np.round([10_000 * random.normal(size=rows), var, 1.01 * var], 2).tolist()
    return list(zip((np.datetime64("1950-01-01") + np.arange(rows)).tolist(), *amounts, strict=True))


def plain(rows):
    return "\n".join(",".join(map(str, row)) for row in [HEADER, *table(rows)]).encode()


def german(rows):
    marks = str.maketrans(",.", ".,")
    lines = ([f"{day:%d.%m.%Y}", *(f"{x:,.2f} €".translate(marks) for x in amounts)] for day, *amounts in table(rows))
    return "\r\n".join(map(";".join, [HEADER, *lines])).encode("cp1252")


def excel(rows, stray=False):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd", "constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate([HEADER, *table(rows)]):
            sheet.write_row(i, 0, row)
        if stray:
            sheet.write("XFD1048576", 1)
    return buffer.getvalue()


def padded(megabytes):
    buffer = io.BytesIO(excel(1))
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book, book.open("pad", "w") as part:
        for _ in range(megabytes):
            part.write(b" " * 10**6)
    return buffer.getvalue()


def processor_seconds():
    """With that of the child process in which a workbook is opened."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def seconds_to(work, content):
    with local_store() as store:
        started = processor_seconds()
        work(partial(receive, store, LOCAL, "desk", content, UploadOptions()))
        return processor_seconds() - started


def load(upload):
    assert upload().inserted in (1, SMALL, LARGE)


def be_refused(upload):
    try:
        upload()
    except TooLarge:
        return
    raise AssertionError("The workbook was not refused")


def main():
    for what, content in (("unzips to 1 GB", padded(1000)), ("has a cell in its far corner", excel(1, stray=True))):
        report(f"Seconds to refuse a workbook that {what}", seconds_to(be_refused, content), at_most=1)
    seconds_to(load, plain(1))
    for name, saved in (("plain CSV", plain), ("German CSV", german), ("Excel", excel)):
        content = saved(SMALL)
        small, large = np.median([seconds_to(load, content) for _ in range(3)]), seconds_to(load, saved(LARGE))
        detail = f"{small:.2f} s and {large:.1f} s, from bytes to stored rows"
        report(f"Time to load {LARGE:,} rows over that for {SMALL:,}, {name}", large / small, at_most=11, detail=detail)


if __name__ == "__main__":
    main()
