"""A DataFrame is joined like the same table in a file."""

from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest
from support import streets

import roadwear as rw
from roadwear.files.paths import InMemory
from roadwear.network.findings import Findings
from roadwear.network.reading import open_network
from roadwear.network.values import FieldReader
from roadwear.settings.network import NetworkSettings

IDS = [7, 8, 12_345_678_901_234_560]
TABLE = pd.DataFrame({"link_id": IDS[::-1], "aadt": [300, 200.5, 100]})


def joined(table, ids=IDS, **options):
    choices = NetworkSettings(**options).changed(join=table)
    return open_network(streets(len(ids), link_id=ids, aadt=None), choices)


def flows(frame, ids=IDS, **options):
    network = joined(InMemory(frame, "join"), ids, **options)
    [batch] = network.batches()
    return FieldReader(batch.rows, network.field_maps[0], Findings()).given("aadt").tolist()


@pytest.mark.parametrize("ids", [IDS, list(map(str, IDS)), list(map(float, IDS))])
@pytest.mark.parametrize("kind", [int, float, "Int64", "Float64", str, object, "category"])
@pytest.mark.parametrize("as_index", [False, True])
def test_ids_of_any_type_in_a_column_or_the_index(ids, kind, as_index):
    frame = TABLE.astype({"link_id": kind})
    frame = frame.set_index("link_id") if as_index else frame
    before = frame.copy()
    assert flows(frame, ids) == [100, 200.5, 300]
    pd.testing.assert_frame_equal(frame, before)


def test_an_index_of_another_name():
    frame = TABLE.set_index("link_id").rename_axis("Section")
    assert flows(frame, join_on="link_id=section") == [100, 200.5, 300]


def test_the_warnings_of_a_file_and_no_file(tmp_path):
    frame, path = TABLE.assign(link_id=[9, 8, 7], speed_kmh=30), tmp_path / "counts.csv"
    frame.to_csv(path, index=False)
    network, of_file = joined(InMemory(frame, "join")), joined(path)
    assert len(network.warnings) == 3
    assert network.warnings == [w.replace(str(path), "<join DataFrame>") for w in of_file.warnings]
    assert (network.files, of_file.files) == ([], [path])


@pytest.mark.parametrize("mark", [None, ".", ","])
@pytest.mark.parametrize("cells", [[1.234, 5], [1.234, "5"], [Decimal("1.234"), 5]])
def test_no_decimal_mark_changes_a_stored_number(mark, cells):
    frame = pd.DataFrame({"link_id": [7, 8], "aadt": cells})
    assert flows(frame, [7, 8], decimal_mark=mark) == [1.234, 5]


def test_text_is_read_by_its_own_mark_and_never_guessed():
    frame = pd.DataFrame({"link_id": [7, 8], "aadt": ["1,234", "0,5"], "hdv_share": 0.1})
    assert flows(frame, [7, 8]) == [1.234, 0.5]
    frame["aadt"] = ["1,234", "5"]
    assert flows(frame, [7, 8], decimal_mark=".") == [1234, 5]
    with pytest.raises(rw.InputError, match="1,234 may mean 1234 or"):
        flows(frame, [7, 8])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.assign(link_id=[7, 8, None]), "link_id is blank in 1 row"),
        (TABLE.assign(link_id=[7.0, 8.0, 7.0]), "repeats an earlier row's"),
        (TABLE.assign(link_id=[7.5, 8.5, 9.5]), "No id of <join DataFrame>"),
        (TABLE[:0], "it has no rows"),
        (TABLE.assign(AADT=1), "several columns 'aadt'"),
        (TABLE[["aadt"]], "unknown id column 'link_id'"),
        (TABLE["aadt"], "unknown id column 'link_id'"),
        (pa.table(TABLE), "join cannot be this Table"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(rw.InputError, match=message):
        flows(content)
