"""Whatever is done to a saved study, it opens or is refused in our own words."""

import io
import json
import os
import random
import struct
import tracemalloc
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from emscore import InputError
from emscore.io.files import File
from emscore.storage.archive import unpack
from tests.storage.archives import members_of, with_manifest, zipped

ROUNDS = int(os.environ.get("EMSCORE_FUZZ_ROUNDS", 30))
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    0.5,
    3,
    10**30,
    1e308,
    float("nan"),
    "",
    "x",
    "\ud800",
    [],
    [[]],
    {},
]


def opened(data):
    return unpack(File("given.emscore", data)).assemble().study


def opens(data):
    try:
        return bool(opened(data))
    except InputError:
        return False


def refused(members, message):
    with pytest.raises(InputError, match=message):
        opened(members if isinstance(members, bytes) else zipped(members))


def with_table(path, change, name="log-1.parquet", **options):
    members, sink = members_of(path), io.BytesIO()
    table = change(pq.read_table(io.BytesIO(members[name])))
    pq.write_table(table, sink, **{"compression": "none", "store_schema": False, **options})
    return members | {name: sink.getvalue()}


def with_column(table, name, values):
    return table.set_column(table.schema.get_field_index(name), name, values)


def test_a_newer_file_asks_for_an_upgrade(saved_file):
    newer = with_manifest(saved_file, lambda manifest: manifest.update(version=3, more="things"))
    refused(newer, "saved by a newer emscore.*Upgrade")


def test_damaged_and_foreign_files_are_named_as_such(saved_file):
    whole, members = saved_file.read_bytes(), members_of(saved_file)
    refused(whole[: len(whole) // 2], "given.emscore is damaged.*cut short")
    refused(whole[:300] + b"?" + whole[301:], "damaged")
    refused(b"", "damaged")
    refused({"sheet.xml": b""}, "is not a saved study")
    refused({"study.json": b"[" * 100_000}, "damaged")
    refused({k: v for k, v in members.items() if k != "bases.parquet"}, "bases.parquet is missing")
    refused(zipped(members, zipfile.ZIP_BZIP2), "packed in an unknown way")
    refused(with_manifest(saved_file, lambda each: each.pop("settings")), "settings is missing")


def test_a_name_in_a_saved_study_is_never_a_path(saved_file, tmp_path, monkeypatch):
    (inside := tmp_path / "inside").mkdir()
    monkeypatch.chdir(inside)
    (other := tmp_path / "other.csv").write_text("id,lat,lon,units\nOUTSIDE,52.5,-1.9,1")

    def point_outside(manifest):
        manifest["settings"]["places"]["bases"] = str(other)
        manifest["files"][str(other)] = manifest["files"].pop("bases.csv")

    members = with_manifest(saved_file, point_outside)
    study = opened(zipped(members | {"../escaped.txt": b"x"}))
    assert [base.id for base in study.region.bases] == ["007", "008"]
    assert set(tmp_path.rglob("*")) == {inside, other}
    del members["bases.parquet"]
    refused(members, "bases.parquet is missing")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("crs", "+init={}:1"),
        ("crs", "+proj=tmerc +ellps=airy +nadgrids={}"),
        ("timezone", "{}"),
        ("timezone", "../../../..{}"),
    ],
)
def test_a_setting_cannot_name_a_file(saved_file, tmp_path, key, value):
    (other := tmp_path / "definitions").write_text("<1> +proj=utm +zone=30 +datum=WGS84 <>")
    change = {key: value.format(other)}
    refused(with_manifest(saved_file, lambda each: each["settings"].update(change)), "(?i)unknown")


def test_small_files_that_claim_much_are_refused_before_the_memory_is_spent(saved_file):
    members = members_of(saved_file)

    def claiming(size, contents):
        data = bytearray(zipped(members | {"log-1.parquet": contents}))  # The first member.
        struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, size)
        return bytes(data)

    def one_long_text(table):
        rows = table.take(np.zeros(5000, int))
        text = pa.DictionaryArray.from_arrays(np.zeros(5000, np.int32), ["x" * 900_000])
        return with_column(rows, "unit", text)

    bombs = {
        "would unpack to more": claiming(2**32 - 2, b"small"),
        "cut short": claiming(1000, bytes(50_000_000)),
        "more text than the limit": zipped(with_table(saved_file, one_long_text)),
        "more rows than it can hold": zipped(
            with_table(saved_file, lambda table: table.take(np.zeros(100_000, int)))
        ),
        "not laid out": zipped(with_table(saved_file, lambda table: table[:1], compression="zstd")),
    }
    for message, bomb in bombs.items():
        tracemalloc.start()
        refused(bomb, message)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
        tracemalloc.stop()


def test_fuzzed_bytes(saved_file):
    rng, whole, members = random.Random(1), saved_file.read_bytes(), members_of(saved_file)

    def mutated(data):
        data = bytearray(data)
        # The directory of a zip file, and the footer of a Parquet file, are at the end.
        start = rng.choice([0, max(0, len(data) - 900)])
        for _ in range(rng.choice([1, 2, 8])):
            data[rng.randrange(start, len(data))] = rng.choice([0, 255, rng.randrange(256)])
        return bytes(data)

    def attempt(data):
        try:
            return bool(unpack(File("given.emscore", data)))
        except InputError:
            return False

    outcomes = [attempt(mutated(whole)) for _ in range(ROUNDS)]
    for name in rng.choices(list(members), k=2 * ROUNDS):
        outcomes.append(
            attempt(zipped(members | {name: mutated(members[name])}, zipfile.ZIP_STORED))
        )
    assert set(outcomes) == {True, False}


def test_fuzzed_values(saved_file):
    rng, members, outcomes = random.Random(2), members_of(saved_file), []
    for _ in range(ROUNDS):
        (name,) = rng.choices(["study.json", "roster.json"], [4, 1])
        holder = document = json.loads(members[name])
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.9):
                break
            holder = holder[key]
        holder[key] = rng.choice(ODD_VALUES)
        outcomes.append(opens(zipped(members | {name: json.dumps(document)})))

    def with_odd_cells(table):
        field = rng.choice(list(table.schema))
        odd = {
            pa.float64(): [np.nan, np.inf, -1e300, -1.0, 0.0, 89.0, 4e9],
            pa.string(): ["", "\x00", "9" * 30, "=A1", "[[[[0,0],[1,1],[0,1],[1,0]]]]"],
            pa.int64(): [-1, 2**62],
            pa.bool_(): [True],
        }[field.type]
        value, share = rng.choice([*odd, None]), rng.choice([0.05, 1])
        cells = [value if rng.random() < share else each for each in table[field.name].to_pylist()]
        return with_column(table, field.name, pa.array(cells, field.type))

    for name in rng.choices([name for name in members if name.endswith(".parquet")], k=ROUNDS):
        changed = with_table(saved_file, with_odd_cells, name, use_dictionary=False)
        outcomes.append(opens(zipped(changed)))
    assert set(outcomes) == {True, False}
