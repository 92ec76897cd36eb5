"""Which colons in a statement begin a parameter."""

import pytest

from app.db.sql import Constants

LETTERS = "(ARRAY['a', 'b', 'c'])"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (":id || :id2 || :id_2 || :id", "onetwothreeone"),
        (":idOf || :ID", "fourfive"),
        ("ARRAY[:id::text]", ["one"]),
        ("' :id ' || :id2", " :id two"),
        ("'it''s :id ' || :id2", "it's :id two"),
        (r"'\' || :id || '\'", "\\one\\"),
        (r"E'\' '' :id ' || :id2", "' ' :id two"),
        ("$$ :id ' $$ || $a$ $$ :id $a$ || :id2", " :id '  $$ :id two"),
        ("""(SELECT " :unknown '" FROM (SELECT :id AS " :unknown '") named) || ''""", "one"),
        ("-- it's :unknown\n :id || ''", "one"),
        ("/* it's\n :unknown */ :id /* */", "one"),
        ("'--' || :id || '/*' || :id2 || '*/'", "--one/*two*/"),
        (f"{LETTERS}[1:n]", ["a", "b"]),
        (f"{LETTERS}[abs(n):n]", ["b"]),
        (f"{LETTERS}[(ARRAY[1])[1]:n]", ["a", "b"]),
        (f"{LETTERS}[:last]", "c"),
        (f"{LETTERS}[n: :last]", ["b", "c"]),
        (":keys2 || (:id || ' :keys2')", ["x", "one :keys2"]),
    ],
)
async def test_a_parameter_is_a_whole_name_outside_of_text(roster, expression, expected):
    values = {"id": "one", "id2": "two", "id_2": "three", "idOf": "four", "ID": "five", "last": 3}
    statement = f"SELECT {expression} FROM (SELECT 2 AS n) numbers"
    assert await roster.db.fetchval(statement, keys2=Constants(["x"]), **values) == expected
