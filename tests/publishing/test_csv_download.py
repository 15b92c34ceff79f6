import csv
import io

import pytest

from publishing.csv_download import csv_download


def cells(rows):
    text = csv_download("rain.csv", rows).getvalue().decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text, newline="")))


def test_a_long_file_has_one_byte_order_mark():
    data = csv_download("雨.csv", ([number, "雨"] for number in range(2500))).getvalue()
    assert data.startswith("\ufeff0,雨\r\n".encode())
    assert (data.count("\ufeff".encode()), data.count(b"\r\n")) == (1, 2500)


@pytest.mark.parametrize("text", ["=cmd|' /C calc'!A0", "+1", "-2+3", "@SUM(A1)", "\t=1", "\r=1", "＝1"])
def test_a_formula_stays_text(text):
    assert cells([[text]]) == [[f"'{text}"]]


def test_numbers_stay_numbers_and_a_line_break_stays_in_its_cell():
    assert cells([[-3.5, None, "one\ntwo, 三"]]) == [["-3.5", "", "one\ntwo, 三"]]
