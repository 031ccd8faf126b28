"""Input past the limits. `python -m tests.formats.oversized` prints each refusal and its CPU time."""

import io
import json
import os
import struct
import sys
import zipfile
import zlib

from eld_core import CaseError
from eld_core.formats.importer import import_case
from tests.formats.samples import GRID, lines, ods, rezipped, xls, xlsx

HEADER, UNIT = lines(GRID[:1]), lines(GRID[1:2])
MEMORY_HEADROOM = 600_000_000


def bomb(declared):
    """A sheet that unpacks to 2 GB, built from one compressed megabyte repeated."""
    packer = zlib.compressobj(9, wbits=-15)
    megabyte = packer.compress(b" " * 2**20) + packer.flush(zlib.Z_FULL_FLUSH)
    name, stream = "xl/worksheets/sheet1.xml", io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx(Data=GRID))) as old, zipfile.ZipFile(stream, "w") as new:
        for other in set(old.namelist()) - {name}:
            new.writestr(other, old.read(other))
        new.writestr(name, megabyte * 2000 + packer.flush())
        entry = new.getinfo(name)
        entry.compress_type, entry.file_size, entry.CRC = (
            zipfile.ZIP_DEFLATED,
            declared,
            zlib.crc32(b" " * 1000),
        )
    content = bytearray(stream.getvalue())
    struct.pack_into("<H", content, entry.header_offset + 8, zipfile.ZIP_DEFLATED)
    return bytes(content)


def stray_cell(place, row):
    cell = f'<row r="{row}"><c r="{place}{row}"><v>1</v></c></row></sheetData>'.encode()
    return rezipped(xlsx(Data=GRID), lambda _, xml: xml.replace(b"</sheetData>", cell))


def repeated_cells():
    row = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1" '
        b'table:number-columns-repeated="16000" office:value-type="float"/></table:table-row></table:table>'
    )
    return rezipped(ods(GRID), lambda _, xml: xml.replace(b"</table:table>", row))


def case_file(**parts):
    return json.dumps(
        {"format": 1, "demand_mw": 1, "units": [{"pmin": 0, "pmax": 1, "c0": 0, "c1": 1, "c2": 0}]} | parts
    )


# Each with the words that its refusal must have.
OVERSIZED = {
    "eleven megabytes": (lambda: b"1" * 11_000_000, "10 MB"),
    "2,001 units": (lambda: HEADER + UNIT * 2001, "2,000"),
    "19,000 units": (lambda: HEADER + UNIT * 19_000, "2,000"),
    "200,000 units": (lambda: HEADER + UNIT * 200_000, "2,000"),
    "one long line": (lambda: "1," * 4_000_000, "limit"),
    "words": (lambda: ("demand b " * 15 + "\n") * 4900, "no table"),
    "4,900 units": (lambda: HEADER + UNIT * 4900, "2,000"),
    "many tables": (lambda: (HEADER + UNIT) * 2400, "limit"),
    "a long and a wide row": (lambda: "1," * 50_000 + "\n1,2" * 19_000, "limit"),
    "zip bomb": (lambda: bomb(2000 * 2**20), "unpacks to 2,097 MB"),
    "zip bomb that lies": (lambda: bomb(1000), "damaged"),
    "far corner of xlsx": (lambda: stray_cell("XFD", 1_048_576), "limit"),
    "far down in xlsx": (lambda: stray_cell("A", 1_048_576), "limit"),
    "far corner of xls": (lambda: xls([*GRID, *[[]] * 65_000, [None] * 255 + [1]]), "limit"),
    "repeated cells in ods": (repeated_cells, "limit"),
    "units in JSON": (lambda: case_file(units=[{}] * 20_000), "2,000"),
    "objects in JSON": (lambda: case_file(units=[{"fuels": [{}] * 200}] * 2000), "limit"),
    "faults in JSON": (lambda: case_file(units=[{"zones": [[]] * 100}] * 2000), "is missing"),
    "a loss matrix in JSON": (lambda: case_file(loss={"B": [["x"] * 700] * 700}), "limit"),
    "rows in MATLAB": (lambda: "x = [" + "1;" * 4_000_000 + "];", "limit"),
    "numbers in MATLAB": (lambda: "x = [" + "1 " * 4_900_000 + "];", "limit"),
    "sums in MATLAB": (lambda: "x = [" + "1+1 " * 2_000_000 + "];", "limit"),
    "statements in MATLAB": (lambda: "x = [1 2];" + "y = x * 2;" * 900_000, "limit"),
    "brackets in MATLAB": (lambda: "x = [1 " + "[" * 9_000_000, "limit"),
}


def cap_memory():
    if sys.platform == "linux":
        import resource

        import psutil

        cap = psutil.Process().memory_info().vms + MEMORY_HEADROOM
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))


if __name__ == "__main__":
    cap_memory()
    for name, (make, _) in OVERSIZED.items():
        content, start, message = make(), sum(os.times()[:4]), "accepted"
        try:
            import_case(content)
        except CaseError as error:
            message = str(error)[:300]
        print(json.dumps([name, round(sum(os.times()[:4]) - start, 2), message]), flush=True)
