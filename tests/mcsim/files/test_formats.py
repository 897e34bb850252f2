import bz2
import gzip
import io
import lzma
import pickle
import sys
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import rdata
import xlwt

from mcsim.errors import InputError
from mcsim.files.table import read_table

FRAME = pd.DataFrame({"y": [1.0, 0.0, -2.5], "x": [0.5, np.nan, 1234.567], "g": ["a", "b", "é"]})
CSV = FRAME.to_csv(index=False).encode()


def zipped(**members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def write_tar(path):
    with tarfile.open(path, "w:gz") as archive:
        entry = tarfile.TarInfo("./folder/data.csv")
        entry.size = len(CSV)
        archive.addfile(entry, io.BytesIO(CSV))


def write_xls(path):
    book = xlwt.Workbook()
    page = book.add_sheet("Data")
    for i, row in enumerate([list(FRAME), *FRAME.to_numpy().tolist()]):
        for j, value in enumerate(row):
            page.write(i, j, None if pd.isna(value) else value)
    book.save(path)


def write_ods(path):
    def cell(value):
        if isinstance(value, str):
            kind, text = 'office:value-type="string"', f"<text:p>{value}</text:p>"
            return f"<table:table-cell {kind}>{text}</table:table-cell>"
        kind = "" if pd.isna(value) else f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {kind}/>"

    rows = [list(FRAME), *FRAME.to_numpy().tolist()]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f'<table:table table:name="Data">{body}</table:table>',
    }
    path.write_bytes(zipped(**parts))


def for_r():
    return FRAME.astype({"g": object})


def saving(content):
    return lambda path: path.write_bytes(content)


WRITERS = {
    "d.csv.gz": saving(gzip.compress(CSV)),
    "d.csv.bz2": saving(bz2.compress(CSV)),
    "d.csv.xz": saving(lzma.compress(CSV)),
    "d.csv.zst": saving(pa.compress(CSV, "zstd", asbytes=True)),
    "d.zip": saving(zipped(**{"README.txt": "x", "__MACOSX/._d.csv": "x", "in/d.csv": CSV})),
    "d.tgz": write_tar,
    "d.dta.gz": lambda path: FRAME.to_stata(path, write_index=False),
    "d.feather": FRAME.to_feather,
    "d.sav": lambda path: pyreadstat.write_sav(FRAME, path),
    "d.zsav": lambda path: pyreadstat.write_sav(FRAME, path, compress=True),
    "d.xpt": lambda path: pyreadstat.write_xport(FRAME, path),
    "d.rds": lambda path: rdata.write_rds(path, for_r()),
    "d.RData": lambda path: rdata.write_rda(path, {"k": 1.0, "wages": for_r()}),
    "d.xls": write_xls,
    "d.ods": write_ods,
    "text.xls": saving(CSV.replace(b",", b"\t")),
    "d.jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True),
    **{
        f"{orient}.json": lambda path, orient=orient: FRAME.to_json(path, orient=orient)
        for orient in ("records", "columns", "index", "split", "table")
    },
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_same_table(tmp_path, name):
    WRITERS[name](tmp_path / name)
    found = read_table(tmp_path / name)[list(FRAME)]
    np.testing.assert_equal(found.to_dict("list"), FRAME.to_dict("list"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("d.pkl", pickle.dumps([1]), "a Python pickle"),
        ("d.mat", b"MATLAB 5.0 MAT-file", "writetable"),
        ("d.xls", b"<html><table>", "a web page"),
        ("d.docx", zipped(**{"word/document.xml": ""}), "a Word document"),
        ("d.zip", zipped(a=CSV, b=CSV), r"several files hold data \(a, b\). Choose with --sheet"),
        ("d.zip", zipped(a=CSV)[:-9], "zip file is damaged"),
        ("d.gz", gzip.compress(CSV)[:-9], "not a gzip file, or it is damaged"),
        ("d.gz", gzip.compress(bytes(5001)), "unpacked, .* limit of 5,000 bytes"),
        ("d.sas7bdat", CSV, "not a SAS file"),
        ("d.json", b'{"y": 1}\n{"y": ]\n', "line 2: this is not valid JSON"),
        ("d.json", b"[1, 2]", "this JSON is no table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / name, limit=5000)


def test_one_file_of_an_archive_can_be_chosen(tmp_path):
    (tmp_path / "d.zip").write_bytes(zipped(**{"in/a.csv": "z\n1\n", "b.csv": CSV}))
    assert list(read_table(tmp_path / "d.zip", sheet="a.csv")) == ["z"]


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    WRITERS["d.sav"](tmp_path / "d.sav")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"an SPSS file.*pip install pyreadstat"):
        read_table(tmp_path / "d.sav")


@pytest.mark.parametrize(("stored", "value"), [(b"", None), (b"0", None), (b"6", 6)])
def test_a_formula_is_read_only_if_its_value_was_saved(tmp_path, stored, value):
    book = openpyxl.Workbook()
    for row in (["y", "x"], [1, 2], [3, "=2*A3"]):
        book.active.append(row)
    book.save(stream := io.BytesIO())
    parts = {
        name: zipfile.ZipFile(stream).read(name) for name in zipfile.ZipFile(stream).namelist()
    }
    sheet = "xl/worksheets/sheet1.xml"
    head, _, tail = parts[sheet].partition(b"</f>")
    parts[sheet] = head + b"</f><v>" + stored + b"</v>" + tail[tail.index(b"</c>") :]
    (tmp_path / "d.xlsx").write_bytes(zipped(**parts))
    found = read_table(tmp_path / "d.xlsx")
    assert found["y"].tolist() == [1, 3]
    if value is None:
        cause, line = found.attrs["unread"]["x"]
        assert cause.startswith("'=2*A3' in column 'x' is a formula whose value was not saved")
        assert line == 3
    else:
        assert found["x"].tolist() == [2, value]
