"""A plan as a workbook: its tables, and a page to print for each driver."""

import io
import re
from collections.abc import Sequence
from typing import Any

from vrpfn.io import _wording as wording
from vrpfn.io._messages import log
from vrpfn.io._report import Report, storable
from vrpfn.io._sheet import Output
from vrpfn.io._tables import plan_rows
from vrpfn.io._xlsx import check_text

_MOST_PAGES = 500
_MOST_NOTE_COLUMNS = 4  # more would not fit across a page, so they share one column
_WIDEST = 60  # letters in a table's column
_WIDEST_PRINTED = 28
_HEADER_ROW = 4  # of a driver's page


def render(report: Report) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    _add_table(book.create_sheet("Visits"), plan_rows.visits(report))
    _add_table(book.create_sheet("Routes"), plan_rows.routes(report))
    _add_table(book.create_sheet("Summary"), plan_rows.summary(report))
    if report.left_out:
        _add_table(book.create_sheet("Left out"), plan_rows.left_out(report))
    if len(report.labels) > _MOST_PAGES:
        log.warning(f"the workbook has drivers' pages for the first {_MOST_PAGES} routes only")
    for route, label in enumerate(report.labels[:_MOST_PAGES]):
        _add_page(book.create_sheet("Route " + re.sub(r"[^\w .-]", "_", label)[:20]), report, route)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _add_table(sheet: Any, rows: Sequence[Sequence[Output]]) -> None:
    _fill(sheet, rows, 1, _WIDEST)
    sheet.freeze_panes = "A2"


def _add_page(sheet: Any, report: Report, route: int) -> None:
    from openpyxl.styles import Alignment, Border, PatternFill, Side

    kind = report.instance.vehicle_types[report.solution.routes[route].vehicle_type]
    totals = [storable(report.instance.name), wording.route_totals(report, route)]
    _put(sheet, 1, 1, f"Route {report.labels[route]}: {kind.id}").font = _bold(size=16)
    _put(sheet, 2, 1, ": ".join(filter(None, totals)))
    faults = [fault for fault in report.evaluation.violations if fault.route == route]
    if not report.evaluation.feasible:
        warning = f"NOT FEASIBLE: {(faults or report.evaluation.violations)[0]}"
        _put(sheet, 3, 1, storable(warning)).font = _bold(color="B00000")
    lines = list(wording.lines(report, route))
    _fill(sheet, list(zip(*_page_columns(lines), strict=True)), _HEADER_ROW, _WIDEST_PRINTED)
    rule = Border(bottom=Side("thin", color="999999"))
    wrapped = Alignment(vertical="top", horizontal="left", wrap_text=True)
    shade = PatternFill("solid", fgColor="E8E8E8")
    for line, cells in zip([None, *lines], sheet.iter_rows(min_row=_HEADER_ROW), strict=True):
        for cell in cells:
            cell.border = rule
            cell.alignment = wrapped
            if line and not line.stop:
                cell.fill = shade
    sheet.sheet_view.showGridLines = False
    sheet.print_title_rows = f"1:{_HEADER_ROW}"
    # These pages are never read back, so an edit to one must not look as if it counted. There is no password.
    sheet.protection.sheet = True
    sheet.protection.formatColumns = sheet.protection.formatRows = sheet.protection.formatCells = False


def _page_columns(lines: list[wording.Line]) -> list[list[Output]]:
    """Each under its heading. A column that would be empty is left out."""
    waits = any(line.arrival != line.start for line in lines)
    columns: list[list[Output]] = [
        ["Stop", *(int(line.stop) if line.stop else None for line in lines)],
        ["Arrive", *(line.arrival if waits and line.stop else None for line in lines)],
        ["Start", *(line.start for line in lines)],
        ["End", *(line.end if line.end != line.start else None for line in lines)],
        ["Place", *(line.title for line in lines)],
        ["Open", *(line.hours for line in lines)],
        ["Deliver", *(line.deliver for line in lines)],
        ["Collect", *(line.collect for line in lines)],
        ["Aboard on leaving", *(line.aboard for line in lines)],
        ["About", *(line.remark for line in lines)],
    ]
    titles = dict.fromkeys(title for line in lines for title in line.notes)
    if len(titles) <= _MOST_NOTE_COLUMNS:
        columns += [[title, *(line.notes.get(title) for line in lines)] for title in titles]
    else:
        columns.append(["Notes", *("\n".join(map(": ".join, line.notes.items())) for line in lines)])
    kept = [column for column in columns if any(column[1:])]
    return [[storable(cell) if isinstance(cell, str) else cell for cell in column] for column in kept]


def _fill(sheet: Any, rows: Sequence[Sequence[Output]], first: int, widest: int) -> None:
    """Rows under a bold header, in columns as wide as their text, printed one page wide."""
    for number, row in enumerate(rows, first):
        for column, value in enumerate(row, 1):
            if value not in (None, ""):
                _put(sheet, number, column, value)
    for column, values in enumerate(zip(*rows, strict=True), 1):
        head = sheet.cell(first, column)
        head.font = _bold()
        letters = max(9 if isinstance(value, float) else len(str(value)) for value in values)
        sheet.column_dimensions[head.column_letter].width = min(letters, widest) + 2
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5


def _bold(**style: Any) -> Any:
    from openpyxl.styles import Font

    return Font(**{"name": "Calibri", "size": 11, "bold": True} | style)


def _put(sheet: Any, row: int, column: int, value: Output) -> Any:
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    check_text(value)
    cell = sheet.cell(row, column, value)
    cell.data_type = "s"  # never a formula or an error code
    return cell
