import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcsim.errors import InputError
from mcsim.files.table import find_column, read_table

CLEAN = "y,wage rate,région\n1,1234.5,Nord\n0,-0.25,Île de France\n1,,Sud\n"
EXPECTED = {
    "y": [1, 0, 1],
    "wage rate": [1234.5, -0.25, np.nan],
    "région": ["Nord", "Île de France", "Sud"],
}
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons with points": CLEAN.replace(",", ";"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1234", "1.234"),
    "thousands spaces": SEMICOLONS.replace("1234", "1\u00a0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "title": "Wages, by region\n\n" + CLEAN,
    "padded title": "Wages;;\n;;\n" + SEMICOLONS,
    "comment": "# wages, hours, regions\n" + CLEAN,
    "footnote": CLEAN + "\nSource: a survey\n",
    "totals": CLEAN + "2,1234.25,Total\n",
    "markdown": CLEAN.replace("n\n1", "n\n---,---:,---\n1").replace(",", " | "),
    "empty rows": CLEAN.replace("Nord\n", "Nord\n\n,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "padding": CLEAN.replace(",", " , ").replace("wage rate", "wage\u00a0 rate"),
    "typographic minus": CLEAN.replace("-", "−"),
    "exponent": CLEAN.replace("1234.5", "+1.2345E+03"),
    **{f"missing as {c}": CLEAN.replace(",,", f",{c},") for c in (".", "NA", "NaN", "#N/A", ".a")},
}


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, **options):
        (path := tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return read_table(path, **options)

    return save_and_read


def assert_expected(frame):
    np.testing.assert_equal(frame.to_dict("list"), EXPECTED)
    assert frame.attrs["unread"] == {}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(read, form):
    assert_expected(read(FORMS[form]))


def test_the_index_is_the_line_number(read):
    frame = read('Title\n\nx,note\n1,"two\nlines"\n\n2,b\n')
    assert frame["note"].to_dict() == {4: "two lines", 7: "b"}


def test_aligned_columns_and_a_single_column(read):
    assert read("  b    se\n 0.5  0.1\n-1.5  0.2\n")["b"].tolist() == [0.5, -1.5]
    assert read("wage rate\n1.5\n2.5\n")["wage rate"].tolist() == [1.5, 2.5]


def test_spaces_inside_values_and_commas_inside_numbers_do_not_separate(read):
    assert read("a,b\nof one,to two\nk 1,z 2\n")["b"].tolist() == ["to two", "z 2"]
    assert read("x\n0,5\n1,25\n")["x"].tolist() == [0.5, 1.25]


def test_decimal_commas_do_not_outvote_tabs(read):
    assert read("a b\tc\n1,25\t0,5\n\t0,5\n")["c"].tolist() == [0.5, 0.5]


def test_unnamed_row_labels_do_not_hide_the_header(read):
    assert list(read('"","x","y"\n"1",5,6\n"2",7,8\n"3",1,1\n')) == ["column_1", "x", "y"]
    assert read('"x" "y"\n"1" 0.5 2\n"2" 1.5 3\n')["x"].tolist() == [0.5, 1.5]


def test_words_stay_words_and_truth_values_are_read(read):
    frame = read("case,on\nnull,TRUE\nnone,false\nNA,\n")
    assert frame["case"].tolist() == ["null", "none", None]
    assert frame["on"].tolist() == [True, False, pd.NA]


def test_missing_codes_replace_the_usual_ones_among_words(read):
    frame = read("x,region\n-99,NA\nNA,EU\n3,-99\n", missing=["-99"])
    np.testing.assert_equal(frame["x"].tolist(), [np.nan, np.nan, 3])
    assert frame["region"].tolist() == ["NA", "EU", None]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("x,y\n1,2\nabout 3,4\n5,6\n", 3, "'about 3' in column 'x' is not a number"),
        ("x,y\n1,2\n٣,4\n", 3, "'٣' in column 'x' is not a number"),
        ("x,y\n5%,2\n7%,4\n", 2, "'5%' in column 'x' is not a number"),
        ('x,y,z\n1.234,2,"1,2"\n5,4,3\n', 2, "may mean 1.234 or 1234"),
        ("x,y\n(1.5),2\n3,4\n", 2, "'(1.5)' in column 'x' is not a number"),
        ("x;y\n1.234;2\n12;4\n", 2, "may mean 1.234 or 1234. Say which with --decimal"),
        ('x,y\n12,2\n"1,234",4\n', 3, "may mean 1.234 or 1234"),
        ("x;y\n0,5;2\n0.5;4\n", 3, "'0.5' in column 'x' has a decimal point"),
    ],
)
def test_a_doubtful_column_stays_text_with_its_cause(read, text, line, cause):
    frame = read(text)
    assert cause in frame.attrs["unread"]["x"][0]
    assert frame.attrs["unread"]["x"][1] == line
    assert frame["x"].dtype == object
    assert frame["y"].tolist()[:2] == [2, 4]


def test_another_column_or_an_option_settles_the_decimal_mark(read):
    assert read("x;y\n1.234;0,5\n")["x"].item() == 1234
    assert read("x;y\n1.234;0.5\n")["x"].item() == 1.234
    assert read("x;y\n1.234;2\n", decimal="comma")["x"].item() == 1234
    assert read("x;y\n1,234;2\n", decimal="comma")["x"].item() == 1.234


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ("x,y\n", "line 1: there are column names but no rows"),
        ("1,2\n3,4\n", "line 1: expected column names"),
        ("x,y,x\n1,2,3\n", "line 1: two columns are named 'x'"),
        ("x,y\n1,2\n3,4,5\n6,7\n8,9\n", "line 3: this row has 3 cell"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2: this row has 4 cell"),
        ("x,y,z\n1,2,3\n3,4\n", "line 3: this row has 2 cell"),
        ("x,y\n1,2\nGroup B\n3,4\n", "line 3: this row has 1 cell"),
        ('x,y\n1,"a\n2,b\n', "line 2: a quoted value is not closed"),
    ],
)
def test_a_broken_table_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_header_line_can_be_given(read):
    assert read("by,me\nx,y\n1,2\n", header=2).to_dict("list") == {"x": [1], "y": [2]}


def test_printed_values_keep_their_digits(read):
    text = "table;case;value;note\nII;null;−0,120;a, b\n3;0,50;1 000,0\nII; x ;NA;\n"
    assert read(text, as_text=True).to_dict("list") == {
        "table": ["II", "3", "II"],
        "case": ["null", "0.50", "x"],
        "value": ["-0.120", "1000.0", ""],
        "note": ["a, b", "", ""],
    }


def test_an_ambiguous_printed_value_is_refused(read):
    with pytest.raises(InputError, match=r"data\.csv, line 2: '1\.234' in column 'value' may"):
        read("n;value\n100;1.234\n", as_text=True)


@given(st.lists(st.floats(allow_nan=False), min_size=1), st.sampled_from([",.", ";,", "\t,"]))
def test_floats_survive_exactly(tmp_path_factory, values, marks):
    path = tmp_path_factory.mktemp("floats") / "data.csv"
    pd.DataFrame({"x": values, "half": 0.5}).to_csv(
        path, sep=marks[0], decimal=marks[1], index=False
    )
    assert read_table(path)["x"].tolist() == values


@pytest.mark.parametrize("name", ["data.xlsx", "DATA.XLSX", "data.parquet", "no_extension"])
def test_binary_formats_give_the_clean_table(tmp_path, name):
    with (tmp_path / name).open("wb") as stream:
        frame = pd.DataFrame(EXPECTED)
        (frame.to_excel if "xlsx" in name.lower() else frame.to_parquet)(stream, index=False)
    assert_expected(read_table(tmp_path / name))


def test_stata_labels_are_kept_beside_the_numbers(tmp_path):
    frame = pd.DataFrame({"y": [0, 1, 1], "x": [0.5, np.nan, -99], "s": ["a ", "", "b"]})
    frame.to_stata(tmp_path / "d.dta", write_index=False, value_labels={"y": {0: "no", 1: "yes"}})
    found = read_table(tmp_path / "d.dta", missing=["-99"])
    expected = {"y": [0, 1, 1], "x": [0.5, np.nan, np.nan], "s": ["a", None, "b"]}
    np.testing.assert_equal(found.to_dict("list"), expected)
    assert found.attrs["labels"] == {"y": {0: "no", 1: "yes"}}


def test_a_workbook_with_notes_a_title_and_formats(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    page = book.create_sheet("Results")
    for row in (["Table 1"], [], [None, "n", "value"], [None, 10, 0.12], [None, "20", "−1.5"]):
        page.append(row)
    page["C4"].number_format = "0.000"
    book.save(path := tmp_path / "book.xlsx")
    assert read_table(path).to_dict() == {"n": {4: 10, 5: 20}, "value": {4: 0.12, 5: -1.5}}
    assert read_table(path, as_text=True)["value"].tolist() == ["0.120", "-1.5"]

    book.copy_worksheet(page)
    book.save(path)
    with pytest.raises(InputError, match=r"several sheets .*--sheet"):
        read_table(path)
    with pytest.raises(InputError, match="Did you mean 'Results'"):
        read_table(path, sheet="Result")
    assert len(read_table(path, sheet="Results")) == 2


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("d.dta", b"x,y\n1,2\n", "not a Stata file"),
        ("d.parquet", b"PAR1 cut short", "not a Parquet file"),
        ("d.xlsx", b"PK\x03\x04 cut short", "not an Excel file"),
        ("d.xls", b"\xd0\xcf\x11\xe0", "not a spreadsheet file"),
    ],
)
def test_damaged_and_unsupported_files_are_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / name)


def test_columns_are_found_in_another_letter_case():
    assert find_column("wage", ["WAGE", "hours"]) == "WAGE"
    assert find_column("x", ["X", "x"]) == "x"
    with pytest.raises(InputError, match="Did you mean 'hours'"):
        find_column("huors", ["WAGE", "hours"])
