"""Files that are too large, that point elsewhere, or that are damaged."""

import gzip
import http.server
import io
import json
import random
import sqlite3
import threading
import tracemalloc
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from emscore import InputError, Plan
from emscore.io.files import File
from emscore.io.matrix import read_matrix
from emscore.io.places.reading import read_places
from emscore.io.roster.rows import read_rows
from emscore.io.settings import read_settings
from emscore.io.tables import archives
from emscore.io.tables.reading import read_table
from emscore.model import limits
from emscore.storage.plans import parse_plan, plan_json
from tests.builders import random_study
from tests.files import BASES, csv_file, incidents, read_log, workbook, zip_file

SITES = gpd.GeoDataFrame(
    {"id": ["a", "b"]}, geometry=gpd.points_from_xy([4, 5], [52, 53]), crs=4326
)


def bases(file):
    return read_places(file, "base", None)


@pytest.fixture(scope="module")
def layers(tmp_path_factory):
    """The bytes of each file of one layer, in each format."""
    folder = tmp_path_factory.mktemp("layers")
    for name in ("b.shp", "b.gpkg", "b.geojson"):
        SITES.to_file(folder / name)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def shapefile(layers, **replaced):
    parts = {part: layers[f"b.{part}"] for part in ("shp", "shx", "dbf", "prj")} | replaced
    return zip_file({f"b.{part}": data for part, data in parts.items()})


def refused_within(megabytes, message, read):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read()
        assert tracemalloc.get_traced_memory()[1] < megabytes * limits.MEGABYTE
    finally:
        tracemalloc.stop()


def test_a_file_that_is_too_large_is_not_read(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MOST_FILE_MB * limits.MEGABYTE + 1)
    refused_within(1, "limit of 1,024 MB", lambda: File.at(tmp_path / "big.csv"))


@pytest.mark.parametrize("name", ["a.gz", "a.zip", "a.xlsx", "layer.zip"])
def test_an_archive_that_swells_is_refused_before_it_is_unpacked(monkeypatch, name):
    monkeypatch.setattr(archives, "MOST_UNPACKED_MB", 10)
    swollen, member = b"0" * 20 * limits.MEGABYTE, "a.shp" if "layer" in name else "a.csv"
    data = gzip.compress(swollen, 1) if name == "a.gz" else zip_file({member: swollen}).data
    refused_within(6, "unpacks to more than the limit", lambda: bases(File(name, data)))


def test_too_many_rows_are_refused_before_they_are_parsed():
    lines = File("a.csv", b"a,b\n" + b"1,2\n" * (limits.MOST_ROWS + 1))
    refused_within(5, "10,000,001 rows, and the limit", lambda: read_table(lines))

    packed = io.BytesIO()
    pq.write_table(pa.table({"a": pa.nulls(limits.MOST_ROWS + 1, pa.int8())}), packed)
    refused_within(5, "10,000,001 rows", lambda: read_table(File("a.parquet", packed.getvalue())))


def test_too_many_places_units_and_priorities_are_refused():
    many = pd.DataFrame({"id": range(15_000), "lat": 52.1, "lon": 4.2})
    pairs = csv_file(pd.DataFrame({"from": many["id"], "to": many["id"], "minutes": 1}))

    with pytest.raises(InputError, match="15,000 bases, and the limit is 2,000"):
        bases(csv_file(many))
    refused_within(20, "15,000 places", lambda: read_matrix(pairs))
    with pytest.raises(InputError, match="units, and the limit is 5,000"):
        bases(csv_file(BASES.replace(",2,3", ",9000000,9000000")))
    with pytest.raises(InputError, match="units, and the limit is 5,000"):
        Plan.from_units({"B0": 5001}).check(random_study(0, calls=5).region)
    with pytest.raises(InputError, match="30 different codes"):
        read_log(incidents(30).assign(priority=[f"Complaint {n}" for n in range(30)]))


def test_an_archive_writes_nothing_wherever_its_names_point(tmp_path, monkeypatch, layers):
    (inner := tmp_path / "inner").mkdir()
    monkeypatch.chdir(inner)
    parts = {f"../{name}": data for name, data in layers.items() if name[2:] in "shp shx dbf prj"}

    for archive in (zip_file(parts), zip_file({f"{tmp_path}/b.csv": BASES.encode()})):
        assert len(bases(archive).rows) == 2
    assert list(tmp_path.rglob("*")) == [inner]


@pytest.fixture
def own_server():
    """The address of a server of the test's own, and the requests that it gets."""
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def log_message(self, *message):
            requests.append(message)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/a", requests
        server.shutdown()


def test_a_layer_reads_no_other_file_and_fetches_nothing(tmp_path, layers, own_server):
    address, requests = own_server
    (other := tmp_path / "b.geojson").write_bytes(layers["b.geojson"])
    linked = json.loads(layers["b.geojson"])
    linked["crs"] = {"type": "link", "properties": {"href": address}}
    assert len(bases(File("b.geojson", json.dumps(linked).encode())).rows) == 2

    pointers = []
    for target in (other, address):
        virtual = (
            f'<OGRVRTDataSource><OGRVRTLayer name="b"><SrcDataSource>{target}</SrcDataSource>'
            "</OGRVRTLayer></OGRVRTDataSource>"
        ).encode()
        pipeline = {"type": "gdal_streamed_alg", "Feature": 1}
        pipeline["command_line"] = f"gdal vector pipeline ! read {target}"
        pointers += [File(name, virtual) for name in ("b.geojson", "b.gpkg", "b.vrt")]
        pointers += [File("b.json", json.dumps(pipeline).encode()), shapefile(layers, shp=virtual)]
        pointers += [shapefile(layers, prj=f"+proj=longlat +nadgrids={target}".encode())]
        with closing(sqlite3.connect(":memory:")) as package:
            package.deserialize(layers["b.gpkg"])
            package.execute("pragma writable_schema = on")
            made = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{target}')"
            package.execute("insert into sqlite_master values ('table', 'v', 'v', 0, ?)", [made])
            package.commit()
            pointers.append(File("b.gpkg", package.serialize()))
    for file in pointers:
        with pytest.raises(InputError):
            bases(file)
    assert requests == []


def damaged(data, rng):
    odd = [b"", b"\x00", b'"', b",", b"\n", b"-", b"9" * 30, b"\xff", b"1e999", b"[", b"null", b":"]
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        inserted = rng.choice([*odd, rng.randbytes(2), data[start // 2 :][:40]])
        # Most changes keep the length, without which a binary file fails at its first check.
        data = data[:start] + inserted + data[start + rng.choice([len(inserted)] * 3 + [0, 25]) :]
    return data


def whole(name, data):
    return lambda rng: File(name, damaged(data, rng))


def one_member(name, archive):
    parts = {part.name: part.data for part in archives.members(archive, lambda name: True)}

    def make(rng):
        chosen = rng.choice(sorted(parts))
        return File(name, zip_file(parts | {chosen: damaged(parts[chosen], rng)}).data)

    return make


def fuzzers(layers):
    log, plan = incidents(6), plan_json(Plan.from_units({"a": 2}))
    roster = b"unit,base,days,start,end\nM1,a,Mon-Fri,07:00,7pm\n,,Sun,700,1900\n"
    by_weekday = b"Unit,Station,Mon,Tue,Hours\nM1,a,0700-1900,x,7-19\nM2,,24h,OFF,\n"
    book, text = workbook(Bases=log), BASES.encode()
    study = b'name = "a"\n[incidents]\nfiles = ["a"]\n[[standards]]\nminutes = 8\nshare = 0.9\n'
    return {
        "log": (read_log, whole("a.csv", csv_file(log, date_format="%d/%b/%y %I:%M %p").data)),
        "bases": (bases, whole("a.csv", text)),
        "gzip": (read_table, whole("a.gz", gzip.compress(text, mtime=0))),
        "zip": (bases, whole("a.zip", zip_file({"a.csv": text}).data)),
        "xlsx": (read_table, one_member("a.xlsx", book)),
        "parquet": (read_table, whole("a.parquet", log.to_parquet())),
        "geojson": (bases, whole("a.geojson", layers["b.geojson"])),
        "shapefile": (bases, one_member("a.zip", shapefile(layers))),
        "geopackage": (bases, whole("a.gpkg", layers["b.gpkg"])),
        "wide matrix": (read_matrix, whole("a.csv", b"id,a,b,c\na,0,1,2\nb,3,0,4\nc,5,6.5,0\n")),
        "long matrix": (read_matrix, whole("a.csv", b"from;to;minutes\na;b;1,5\nb;a;2\na;a;0\n")),
        "plan table": (parse_plan, whole("a.csv", b"base,units,reserved\na,2,1\nb,1,0\n")),
        "roster": (read_rows, whole("a.csv", roster)),
        "roster by weekday": (read_rows, whole("a.csv", by_weekday)),
        "saved plan": (parse_plan, whole("a.json", plan)),
        "study file": (read_settings, whole("a.toml", study)),
    }


def is_refused(read, file):
    try:
        read(file)
    except InputError:
        return True
    return False


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_reader_gives_a_result_or_our_own_error(layers):
    for name, (read, make) in fuzzers(layers).items():
        seeds = range(10 if name == "log" else 20)
        assert sum(is_refused(read, make(random.Random(seed))) for seed in seeds), name
