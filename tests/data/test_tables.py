import gzip
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pandemic_scope.core.export import write_csv
from pandemic_scope.data import cells
from pandemic_scope.data.cases import CaseFiles
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.spelling import to_number
from pandemic_scope.data.table import Layout, read_table
from pandemic_scope.errors import UserError

DATES = pd.date_range("2021-03-10", periods=5)
CASES, DEATHS = [7, 980, 1234, 12500, 1002003], [0, 1, 0, 25, 1100]
FRAME = pd.DataFrame({"date": DATES, "new_cases": CASES, "new_deaths": DEATHS})
CLEAN = FRAME.to_csv(index=False)


def read_counts(source, counting=None, **hints):
    return CaseFiles([source], Hints(counting, **hints)).select(None).complete()


def spelled(date_format="%Y-%m-%d", thousands="", separator=","):
    counts = FRAME.iloc[:, 1:].map(lambda n: f"{n:,}".replace(",", thousands))
    return counts.assign(date=DATES.strftime(date_format)).to_csv(index=False, sep=separator)


def as_xlsx():
    buffer = io.BytesIO()
    FRAME.to_excel(buffer, index=False, startrow=2)
    return buffer.getvalue()


SAME_TABLE = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": spelled(separator="\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": f"Épidémie\n{CLEAN}".encode("cp1252"),
    "pasted with its fence": f"```csv\n{CLEAN}```\n",
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "title and blank rows": "Counts, by day\n\n" + CLEAN.replace("\n", "\n,,\n"),
    "headers as typed": CLEAN.replace("date,new_cases,new_deaths", "DATE, New Cases ,daily-deaths"),
    "german": spelled("%d.%m.%Y", ".", ";"),
    "american": spelled("%m/%d/%y", ","),
    "french": spelled("%d/%m/%Y", "\u202f", ";"),
    "month names": spelled("%d %b %Y"),
    "timestamps": spelled("%Y-%m-%dT18:00:00"),
    "newest first": FRAME[::-1].to_csv(index=False),
    "day numbers": FRAME.drop(columns="date").rename_axis("day").to_csv(),
    "running totals": FRAME.set_index("date").cumsum().to_csv().replace("new_", "total_"),
    "gzip": gzip.compress(CLEAN.encode()),
    "parquet": FRAME.to_parquet(),
    "xlsx": as_xlsx(),
    "spreadsheet serial dates": FRAME.assign(date=range(44265, 44270)).to_csv(index=False),
    "mixed date spellings": CLEAN.replace("2021-03-11", "11 March 2021"),
    "capitals": CLEAN.upper(),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_a_table_reads_alike_however_it_was_saved(form, saved):
    assert read_counts(saved(SAME_TABLE[form])).to_dict("list") == {
        "cases": CASES,
        "deaths": DEATHS,
    }


def test_a_frame_reads_like_its_file(saved):
    pd.testing.assert_frame_equal(read_counts(FRAME.set_index("date")), read_counts(saved(CLEAN)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN.splitlines()[0], "no rows"),
        (b"\x89PNG\r\n\x00\x00\x00\rIHDR" * 40, "not a table"),
        (FRAME.to_parquet()[:200], "damaged"),
        (gzip.compress(CLEAN.encode())[:30], "cannot read"),
        (CLEAN.replace("new_deaths", "tests"), "no column new_deaths"),
        (CLEAN.replace("date,", "date,new_cases,", 1), "two columns for new_cases"),
        (CLEAN.replace("980", "many"), "line 3, column new_cases: 'many' is not a number"),
        (CLEAN.replace("980", "1e999"), "line 3, column new_cases: '1e999' is not a number"),
        (CLEAN.replace("980", "-5"), "line 3, column new_cases.*: '-5' must be a count"),
        (CLEAN.replace("980", ""), "line 3, column new_cases: an empty cell"),
        (CLEAN.replace("1234", "1,234"), "line 4: 4 cells under a header of 3"),
        (CLEAN.replace("03-11", "13-41"), "line 3, column date: .* not a date"),
        (CLEAN.replace("03-11", "03-10"), "line 3, column date: .* appears twice"),
        (CLEAN.replace("03-14", "03-20"), "line 6, column date: .* follows a gap"),
        ("date,new_cases,new_deaths\n01/02/2021,1,1\n", "two dates"),
        (CLEAN.replace("new_", "total_"), "line 4, column total_deaths.*: '0' is below"),
        (CLEAN.replace("new_", ""), "--counts daily or --counts cumulative"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_table_gets_a_message_that_names_the_place(content, message, saved):
    with pytest.raises(UserError, match=f"(?=.*table.csv).*{message}"):
        read_counts(saved(content))


def test_the_counts_flag_settles_unmarked_columns(saved):
    path = saved("day,cases,deaths\n1,2,0\n2,5,1\n3,9,1\n")
    assert read_counts(path, "daily")["cases"].tolist() == [2, 5, 9]
    assert read_counts(path, "cumulative")["cases"].tolist() == [2, 3, 4]


def test_one_decimal_mark_holds_for_the_whole_table(saved):
    assert (
        read_table(saved("a;b\n5,221;0,05\n"), Layout(["a"])).numbers(["a", "b"]).at[2, "a"]
        == 5.221
    )
    with pytest.raises(UserError, match="'5,221' could be thousands or decimals"):
        read_table(saved("a;b\n5,221;3\n"), Layout(["a"])).numbers(["a", "b"])


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_round_trip(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert to_number(pd.Series([text]), marks[1])[0] == hundredths / 100


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_past_the_limit_is_refused(pack, saved, monkeypatch):
    monkeypatch.setattr(cells, "MAX_BYTES", 2**20)
    with pytest.raises(UserError, match="over the limit of 1 MB"):
        read_counts(saved(pack(b"0" * (2**20 + 1))))


def test_exported_text_cannot_run_as_a_formula(tmp_path):
    write_csv(
        pd.DataFrame({"=h": ["=1+1", "@x", "+cmd|x", "-1+1", "-2.5", "a"]}), tmp_path / "out.csv"
    )
    expected = ["'=h", "'=1+1", "'@x", "'+cmd|x", "'-1+1", "-2.5", "a"]
    assert (tmp_path / "out.csv").read_text().split() == expected


def test_a_stray_byte_does_not_garble_the_rest(saved, caplog):
    content = "name\nCuraçao\n".encode() + "Réunion\n".encode("cp1252")
    assert read_table(saved(content), Layout(["name"])).cells["name"].tolist() == [
        "Curaçao",
        "Réunion",
    ]
    assert "Windows-1252" in caplog.text


@pytest.mark.parametrize(
    ("content", "flag", "hint", "cases"),
    [
        (
            b"date,new_cases,new_deaths\n01/02/2021,1,0\n",
            "--date-order",
            {"date_order": "dmy"},
            [1],
        ),
        (b"day;new_cases;new_deaths\n1;1,000;0\n", "--decimal", {"decimal": "."}, [1000]),
        (b"day,Faelle,new_deaths\n1,4,0\n", "--column", {"columns": {"new_cases": "FAELLE"}}, [4]),
    ],
)
def test_a_doubt_names_the_flag_that_settles_it(content, flag, hint, cases, saved):
    with pytest.raises(UserError, match=flag):
        read_counts(saved(content))
    assert read_counts(saved(content), **hint)["cases"].tolist() == cases


def test_a_code_page_can_be_named(saved):
    path = saved("name\n\u041c\u0438\u0440\n".encode("cp1251"))
    assert (
        read_table(path, Layout(["name"]), hints=Hints(encoding="cp1251")).cells.at[2, "name"]
        == "\u041c\u0438\u0440"
    )


def test_a_workbook_is_read_from_the_sheet_that_has_the_columns(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"notes": ["none"]}).to_excel(book, sheet_name="About")
        FRAME.to_excel(book, sheet_name="Data", index=False)
    assert read_counts(tmp_path / "book.xlsx")["cases"].tolist() == CASES
    with pytest.raises(UserError, match="no sheet 'Other', only About, Data"):
        read_counts(tmp_path / "book.xlsx", sheet="Other")
