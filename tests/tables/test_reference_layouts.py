"""The reference files of `layouts`, and tables saved in layouts picked at random."""

import io
import random
import re

import numpy as np
import pytest
from reference import DATA, cases
from tables.saving import save

import qlm_codegen as qlm


def finds(table, name):
    try:
        return table[name]
    except (KeyError, qlm.DataError):
        return None


@pytest.mark.parametrize("entry", cases("layouts/expected.json"))
def test_a_reference_file_is_read_rightly_or_refused_where_it_may_be(entry):
    path = DATA / "layouts" / entry["file"]
    try:
        table = qlm.read_table(path, time_unit="s")
        dict(table)  # A column in doubt is refused when it is used.
    except qlm.DataError as error:
        assert entry["may_refuse"]
        # What the refusal names does settle it.
        (option,) = re.findall(r"\b(block|dates)=", str(error))[:1]
        table = qlm.read_table(path, time_unit="s", **{option: {"block": 1, "dates": "ymd"}[option]})
    assert len(table.lines) == entry["rows"]
    numeric = [name for name in table if not table._columns[name].is_text]
    assert len(numeric) >= len(entry["columns"])
    for name, column in zip(numeric, entry["columns"]):
        assert name == (column["name"] or name)
        assert table[name][[0, -1]] == pytest.approx([column["first"], column["last"]])
        found = finds(table, re.split(r" ?[(/\[]", name)[0].lower())
        assert found is None or np.array_equal(found, table[name], equal_nan=True)
    assert not [word for word in entry.get("not_names", []) if word in table]


@pytest.mark.parametrize("seed", range(8))
def test_a_table_in_a_random_layout_is_read_back_or_refused(seed):
    choices, refused = random.Random(seed), 0
    for _ in range(100):
        saved = save(choices)
        try:
            table = qlm.read_table(io.BytesIO(saved.data))
        except qlm.DataError:
            refused += saved.blocks == 1
            continue
        assert saved.blocks == 1, saved.data
        assert list(table) == (saved.names or [f"col{j + 1}" for j in range(len(saved.columns))]), saved.data
        for name, column in zip(table, saved.columns):
            if isinstance(column[0], str):
                assert table.text(name).tolist() == column, saved.data
            else:
                np.testing.assert_allclose(table[name], column, rtol=1e-8, err_msg=repr(saved.data))
    assert refused <= 3


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_is_read_or_refused_with_no_other_error(seed):
    choices, outcomes = random.Random(seed), set()
    scraps = [b"\n", b"\n\n", b",", b"\t", b" ", b'"', b"#", b"-", b"12\n", b"1e999", b" mM", b"/", b"\xff", b""]
    for _ in range(150):
        data = bytearray(save(choices).data)
        for _ in range(choices.randrange(1, 12)):
            place = choices.randrange(len(data) + 1)
            data[place : place + choices.choice([0, 1, 9])] = choices.choice(scraps)
        options = choices.choice([{}, {}, {"block": "all"}, {"block": 2}, {"wrapped": True}, {"header": 0}])
        try:
            outcomes.add(len(qlm.read_table(io.BytesIO(data), **options).lines) > 0)
        except qlm.DataError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
