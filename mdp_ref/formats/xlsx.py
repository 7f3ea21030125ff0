"""Excel workbooks, through openpyxl."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from typing import IO, Any

from mdp_ref.errors import InputError, import_extra, unknown
from mdp_ref.formats.limits import check_bytes, check_cells

MAGIC = b"PK\x03\x04"


def sheet_as_text(content: bytes, wanted: str | None) -> tuple[str, str]:
    """A sheet as tab-separated text whose lines are its rows, and a note saying which sheet it is.

    The default is the visible sheet with the most in it. Formulas give their last saved value.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()))
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(
                    "this zip archive is no .xlsx workbook; unpack it, or save it as .xlsx or CSV"
                )
        openpyxl = import_extra("openpyxl", "reading .xlsx")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if wanted is not None and wanted not in book.sheetnames:
                raise unknown("sheet", wanted, book.sheetnames)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            best: tuple[int, str, str] = (0, "", "")
            for sheet in visible if wanted is None else [book[wanted]]:
                text = _text(sheet)
                best = max(best, (len(text.split()), text, sheet.title), key=lambda found: found[0])
            if best[0]:
                others = f" of {len(book.sheetnames)} (see --sheet)" * (len(book.sheetnames) > 1)
                return best[1], f"sheet {best[2]!r}{others}"
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets any error of zipfile or of the XML parser through.
        raise InputError(f"the workbook is damaged ({error})") from None
    raise InputError("there is no data in it")


def _text(sheet: Any) -> str:
    sheet.reset_dimensions()  # The stated size of a sheet is often wrong.
    rows, width = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append(["" if value is None else str(value).replace("\n", " ") for value in row])
        width = max(width, len(row))
        check_cells(len(rows) * max(width, 1))
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) if any(row) else [] for row in rows)
    return text.getvalue()


def write_workbook(file: IO[bytes], rows: Iterable[Sequence[object]]) -> None:
    """Write one sheet. Every string is stored as text, so none becomes a formula."""
    openpyxl = import_extra("openpyxl", "writing .xlsx")
    book = openpyxl.Workbook()
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            try:
                cell = book.active.cell(r, c, value)
            except openpyxl.utils.exceptions.IllegalCharacterError:
                raise InputError(f"a workbook cannot hold the control characters in {value!r}") from None
            if isinstance(value, str):
                cell.data_type = "s"
    book.save(file)
