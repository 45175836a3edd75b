"""Workbooks, as libraries write them and part by part."""
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlsxwriter

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def by_openpyxl(sheets, change=lambda book: None):
    """`sheets` is rows, or maps each sheet's name to its rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(out := io.BytesIO())
    return out.getvalue()


def by_xlsxwriter(rows, change=lambda book, sheet: None, **options):
    """Its parts are those of Excel. With constant_memory its strings are inline."""
    book = xlsxwriter.Workbook(out := io.BytesIO(), options)
    sheet = book.add_worksheet()
    for number, row in enumerate(rows):
        sheet.write_row(number, 0, row)
    change(book, sheet)
    book.close()
    return out.getvalue()


class Pipe(io.BytesIO):
    """A zip that is written here has each member's size after it, as LibreOffice's and Google's."""

    def seek(self, *_):
        raise OSError


def zipped(members, out=None):
    out = out or io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def parts(rows_xml, strings_xml="", prefix=""):
    """In the order of Google Sheets, where the cells come before all that explains them."""
    def tag(name, content):
        return f'<{prefix}{name} xmlns{prefix and ":" + prefix[:-1]}="{MAIN}">{content}' \
               f'</{prefix}{name}>'
    return {
        "xl/drawings/drawing1.xml": "<wsDr/>",
        "xl/worksheets/sheet7.xml": tag("worksheet", f"<{prefix}sheetData>{rows_xml}"
                                                     f"</{prefix}sheetData>"),
        "xl/sharedStrings.xml": tag("sst", strings_xml),
        "xl/workbook.xml": tag("workbook", f'<{prefix}sheets><{prefix}sheet name="Only" '
                                           f'xmlns:r="r" r:id="rId4"/></{prefix}sheets>'),
        "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="rId4" '
                                      'Target="/xl/worksheets/sheet7.xml"/></Relationships>',
    }


def by_hand(rows, prefix=""):
    """Without the places of rows and cells, which are optional."""
    xml = "".join("<row>" + "".join(f'<c t="inlineStr"><is><t>{escape(str(cell))}</t></is></c>'
                                    for cell in row) + "</row>" for row in rows)
    xml = xml.replace("<", "<" + prefix).replace(f"<{prefix}/", "</" + prefix)
    return zipped(parts(xml, prefix=prefix), Pipe())
