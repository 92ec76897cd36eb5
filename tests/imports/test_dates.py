"""The expiry column."""

from datetime import UTC, date, datetime

import pytest

from tests.imports.files import read, refusal, workbook


def column(*cells):
    return "Email;Valid until\n" + "".join(f"a@example.com;{cell}\n" for cell in cells)


def expiries(file):
    lines = read(file)
    assert not any(line.problem for line in lines)
    return [line.expires_at for line in lines]


def end_of(month, day):
    return datetime(2031, month, day, 23, 59, 59, tzinfo=UTC)


DAYS = [
    "2031-03-25",
    "2031/3/25",
    "20310325",
    "47932",
    "25/03/2031",
    "3/25/31",
    "25.03.2031",
    "25-Mar-31",
    "25 March 2031",
    "March 25th, 2031",
    "Tue, 25 Mar 2031",
]
TIMES = [
    "2031-03-25 17:00",
    "2031-03-25T17:00:00.000Z",
    "2031-03-25T19:00:00+02:00",
    "3/25/2031 5:00 PM",
    "2031-03-25 17:00:00 UTC",
    "25 March 2031 at 12:00 -0500",
]


@pytest.mark.parametrize("cell", DAYS)
def test_a_day_lasts_to_its_end(cell):
    assert expiries(column(cell)) == [end_of(3, 25)]


@pytest.mark.parametrize("cell", TIMES)
def test_a_time_is_utc_unless_it_says(cell):
    assert expiries(column(cell)) == [datetime(2031, 3, 25, 17, tzinfo=UTC)]


def test_a_workbook_tells_a_day_from_midnight():
    midnight = datetime(2031, 3, 4, tzinfo=UTC)
    cells = (date(2031, 3, 4), midnight.replace(tzinfo=None))
    file = workbook([["a@example.com", cell] for cell in cells])
    assert expiries(file) == [end_of(3, 4), midnight]


def test_no_expiry():
    assert expiries(column("", "Never", "-")) == [None] * 3


def test_another_date_settles_the_order():
    assert expiries(column("03/04/2031", "25/12/2031")) == [end_of(4, 3), end_of(12, 25)]
    assert expiries(column("03/04/2031", "12/25/2031")) == [end_of(3, 4), end_of(12, 25)]
    assert expiries(column("04/04/2031", "03.04.2031")) == [end_of(4, 4), end_of(4, 3)]


@pytest.mark.parametrize(
    "others", [[], ["2031-12-25"], ["25/12/2031", "12/25/2031"], ["40/1/2031"]]
)
def test_an_unsettled_order_is_refused(others):
    assert "'03/04/2031' on line 2 is ambiguous" in refusal(column("03/04/2031", *others))


@pytest.mark.parametrize("cell", ["soon", "2031-02-30", "30", "2031-03-25 17:00 CET", "5 Foo 31"])
def test_a_bad_date_is_the_problem_of_its_line_alone(cell):
    bad, good = read(column(cell, "2031-03-25"))
    assert (bad.problem.code, good.problem) == ("INVALID_INPUT", None)
    assert cell in bad.problem.message
