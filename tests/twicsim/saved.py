"""A table as other programs save it: as a workbook, or zipped."""

import csv
import io
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import xlsxwriter

Rows = Iterable[Sequence[Any]]


def rows_of(text: bytes) -> list[list[Any]]:
    """A CSV file's rows, with dates in place of ISO 8601 text."""
    def typed(cell: str) -> Any:
        return date.fromisoformat(cell) if len(cell) == 10 and cell[4] == cell[7] == "-" else cell
    return [[typed(cell) for cell in row] for row in csv.reader(io.StringIO(text.decode()))]


def workbook(sheets: dict[str, Rows], *, hidden: Sequence[str] = (), **options: Any) -> bytes:
    """A cell is its value, or a pair of that and a number format. `options` are XlsxWriter's."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "d/m/yy", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write(line, column, cell[0], book.add_format({"num_format": cell[1]}))
                    else:
                        sheet.write(line, column, cell)
    return file.getvalue()


def zipped(files: dict[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def unzipped(file: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(file)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
