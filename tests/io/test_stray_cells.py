import io
import struct

import pytest
import xlsxwriter

from emscore.io.files import File
from emscore.io.tables.reading import read_table
from emscore.io.tables.workbooks import read_sheets
from emscore.model.errors import InputError
from tests.files import zip_file

ROWS = [["id", "name", "units"], *([f"B{n}", f"Base {n}", str(n % 3)] for n in range(80))]
TABLE = {(r, c): text for r, row in enumerate(ROWS) for c, text in enumerate(row)}


def xlsx(cells):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for place, text in sorted(cells.items()):
            sheet.write_string(*place, text)
    return File("a.xlsx", data.getvalue())


def by_row(cells):
    for row in sorted({row for row, _ in cells}):
        yield row, sorted((c, text) for (r, c), text in cells.items() if r == row)


def ods(cells):
    body, next_row = "", 0
    for row, own in by_row(cells):
        blank = f'<table:table-row table:number-rows-repeated="{row - next_row}">'
        body += f"{blank}<table:table-cell/></table:table-row>" * (row > next_row)
        body, next_row, next_column = body + "<table:table-row>", row + 1, 0
        for column, text in own:
            blank = f'<table:table-cell table:number-columns-repeated="{column - next_column}"/>'
            body += blank * (column > next_column) + '<table:table-cell office:value-type="string">'
            body, next_column = body + f"<text:p>{text}</text:p></table:table-cell>", column + 1
        body += "</table:table-row>"
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="A">{body}</table:table>',
    }
    return File("a.ods", zip_file(parts).data)


def xlsb(cells):
    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for row, own in by_row(cells):
        sheet += record(0, struct.pack("<I", row) + bytes(21))
        sheet += b"".join(record(6, struct.pack("<II", at, 0) + wide(text)) for at, text in own)
    listed = record(156, bytes(8) + wide("rId1") + wide("A"))
    link = '<Relationships><Relationship Id="rId1" Type="%s" Target="%s"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    parts = {
        "_rels/.rels": link % (kinds + "officeDocument", "xl/workbook.bin"),
        "xl/workbook.bin": listed + record(144) + record(132),
        "xl/_rels/workbook.bin.rels": link % (kinds + "worksheet", "worksheets/sheet1.bin"),
        "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
    }
    return File("a.xlsb", zip_file(parts).data)


@pytest.mark.parametrize("saved", [xlsx, ods, xlsb])
@pytest.mark.parametrize(
    "strays",
    [
        {"XFD1048576": (1_048_575, 16_383)},
        {"A1048576": (1_048_575, 0)},
        {"XFD3": (2, 16_383)},
        {"B2000": (1999, 1)},
        {"XFD1": (0, 16_383), "C700000": (699_999, 2), "AZ900000": (899_999, 51)},
    ],
)
def test_stray_cells_are_left_out_and_named(saved, strays):
    file = saved(TABLE | dict.fromkeys(strays.values(), "x"))
    table = read_table(file)
    assert [table.headers, *table.cells.to_numpy().tolist()] == ROWS
    assert list(table.cells.index) == list(range(2, 82))
    (grid,) = read_sheets(file).values()
    assert all(name in grid.notes[0] for name in strays)


@pytest.mark.parametrize("saved", [xlsx, ods, xlsb])
def test_a_whole_record_far_down_is_kept_under_its_row_number(saved):
    file = saved(TABLE | {(90_000, 0): "B99", (90_000, 1): "Last", (90_000, 2): "1"})
    assert read_table(file).cells.loc[90_001].tolist() == ["B99", "Last", "1"]
    assert [grid.notes for grid in read_sheets(file).values()] == [()]


@pytest.mark.parametrize("saved", [xlsx, ods, xlsb])
def test_a_second_table_in_the_far_corner_is_refused_with_the_limit(saved):
    corner = {(row + 1_000_000, column + 16_000): text for (row, column), text in TABLE.items()}
    with pytest.raises(InputError, match="the limit is 50,000,000"):
        read_table(saved(TABLE | corner))


def test_the_planner_is_told_of_a_stray_cell():
    (note,) = read_table(xlsx(TABLE | {(900_000, 2): "x"})).notes
    assert "C900001" in note
