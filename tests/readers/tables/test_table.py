"""Finding columns, storing tables, and the flags that reproduce a reading."""

import argparse
import json
from dataclasses import asdict

import pytest

from fragdash.cli import data_options
from fragdash.errors import InputError
from fragdash.exports.command import to_flags
from fragdash.readers.tables import (
    Ambiguous,
    Layout,
    Roles,
    Table,
    join,
    read_table,
    table_from_bytes,
    table_to_bytes,
)

NAMES = ["PGA (g)", "PSa (g)", "Sa (g)", "Sa avg (g)", "Drift 1 [%]", "Drift 12 [%]", "1"]
TABLE = Table.from_columns("runs", {name: [0.5] for name in NAMES})


@pytest.mark.parametrize(
    ("col", "name"),
    [
        ("pga", "PGA (g)"),
        ("SA", "Sa (g)"),
        ("sa(g)", "Sa (g)"),
        ("avg", "Sa avg (g)"),
        ("drift 1", "Drift 1 [%]"),
        ("drift_12", "Drift 12 [%]"),
        ("1", "PGA (g)"),
        ("7", "No. 1"),
    ],
)
def test_a_whole_name_wins_and_a_number_is_a_position(col, name):
    assert TABLE.find(col) == name


def test_a_part_of_several_names_asks():
    with pytest.raises(Ambiguous) as asked:
        TABLE.find("drift")
    assert asked.value.choices == ("Drift 1 [%]", "Drift 12 [%]")


@pytest.mark.parametrize("col", ["pgv", "0", "8", "", "PGA (m/s2)", "drift 2"])
def test_an_unknown_column_lists_the_known(col):
    with pytest.raises(InputError, match="Its columns are"):
        TABLE.find(col)


def stored_table():
    first = read_table("# seed: 4\nGM;PGA\nÉ;0,1\nB;0,30000000000000004\nend".encode(), "a.csv")
    return join(first, read_table(b"Drift\ncollapse\n1.5%", "b.csv"))


def test_a_table_comes_back_from_bytes():
    table = stored_table()
    again = table_from_bytes(table_to_bytes(table))
    assert [[column.text(row) for column in again.data] for row in range(2)] == [
        ["É", "0.1", "collapse"],
        ["B", "0.30000000000000004", "1.5"],
    ]
    for field in ("name", "columns", "notes", "comments", "layout", "sheets", "numeric_columns"):
        assert getattr(again, field) == getattr(table, field)
    assert again.find("1", "demand") == "Drift (%)"


def test_damaged_or_newer_bytes_are_refused():
    content = table_to_bytes(stored_table())
    for at in range(len(content) - 6):
        for damaged in (
            content[:at],
            content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :],
        ):
            with pytest.raises(InputError, match=r"damaged|newer"):
                table_from_bytes(damaged)


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        (Roles, {"im": 2}),
        (Roles, {"edp": [1]}),
        (Roles, {"trials": 0}),
        (Roles, {"trials": True}),
        (Roles, {"blank": "keep"}),
        (Roles, {"collapse_above": float("nan")}),
        (Roles, {"ida": "no"}),
        (Layout, {"separator": "ab"}),
        (Layout, {"decimal": []}),
        (Layout, {"header_row": -1}),
    ],
)
def test_settings_are_checked(kind, settings):
    with pytest.raises(InputError) as error:
        kind(**settings)
    assert error.value.settings == tuple(key.replace("_", "-") for key in settings)


def parse(words):
    parser = argparse.ArgumentParser()
    data_options.add_arguments(parser)
    return parser.parse_args(words)


@pytest.mark.parametrize(
    "roles",
    [
        Roles(),
        Roles(
            im="-x",
            edp=("a", "b"),
            ida=True,
            record="r",
            collapse="c",
            collapse_above=0.1,
            blank="collapse",
            status="",
            unconverged="drop",
            weight="w",
        ),
        Roles(failures="f", trials=45),
        Roles(outcome="DS"),
    ],
)
def test_flags_and_json_reproduce_the_choices(roles):
    layout = Layout("My sheet", "\t", ",", "cp1252", 0, False)
    arguments = parse(to_flags(layout, roles))
    assert (data_options.layout_from(arguments), data_options.roles_from(arguments)) == (
        layout,
        roles,
    )
    assert Roles(**json.loads(json.dumps(asdict(roles)))) == roles


def test_flags_override_stored_roles():
    base = Roles(im="PGA", edp=("Drift",), blank="collapse")
    assert data_options.roles_from(parse(["--outcome", "DS", "--blank", "drop"]), base) == Roles(
        im="PGA", outcome="DS"
    )
