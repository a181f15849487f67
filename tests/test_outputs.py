"""No command loses a file, and each file holds what its name says."""

import codecs
import io
import json
import os
import stat
import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import emscore
from emscore.io import exports, outputs
from emscore.io.files import File
from emscore.io.tables.reading import read_table
from tests.files import BASES, incidents, write_study

posix = pytest.mark.skipif(os.name != "posix", reason="Needs modes, links and /dev")
read_excel = partial(pd.read_excel, engine="openpyxl")
WRITERS = [
    "import calls.csv --out",
    "import calls.csv --set-aside",
    "solve study.toml --method mexclp --out",
    "simulate study.toml --out",
    "roster study.toml --out",
    "report study.toml --out",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "study").mkdir()
    monkeypatch.chdir(folder)
    write_study(folder, calls=incidents(150), bases=BASES.replace("North", "Łódź 北"))
    return folder


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refusal(command, arguments):
    before, run = contents(), command(*arguments.split())
    assert (run.code, run.out, contents()) == (2, "", before)
    assert "Assumed" not in run.err, "The work had begun"
    return run.err


def mode_of(name):
    return stat.S_IMODE(Path(name).stat().st_mode)


@posix
@pytest.mark.parametrize("writer", WRITERS)
def test_an_input_is_safe_however_it_is_spelt(command, folder, writer):
    Path("soft").symlink_to("calls.csv")
    Path("hard").hardlink_to("calls.csv")
    for name in ("../study/calls.csv", folder / "calls.csv", "none/../calls.csv", "soft", "hard"):
        assert "would be lost" in refusal(command, f"{writer} {name}")


def test_plans_and_saved_studies_are_inputs_too(command):
    Path("plan.csv").write_text("base,units\n007,2")
    emscore.save_study("study.toml", "a.emscore")
    for arguments in (
        "simulate study.toml --plan plan.csv --out ./plan.csv",
        "roster study.toml --plan plan.csv --out plan.csv",
        "report study.toml plan.csv --out plan.csv",
        "simulate a.emscore --out a.emscore",
        "simulate study.toml --out study.toml",
    ):
        assert "would be lost" in refusal(command, arguments)


@posix
def test_two_outputs_cannot_share_a_name(command):
    Path("link.csv").symlink_to("new.csv")
    Path("here").symlink_to(".")
    Path("old.csv").write_text("old")
    Path("twin.csv").hardlink_to("old.csv")
    for arguments in (
        "import calls.csv --out new.csv --set-aside ../study/new.csv",
        "import calls.csv --out new.csv --set-aside link.csv",
        "import calls.csv --out new.csv --set-aside here/new.csv",
        "import calls.csv --out old.csv --set-aside twin.csv",
        "report study.toml --out both --exports both",
    ):
        assert "Two outputs" in refusal(command, arguments)
    assert command("import", "calls.csv", "--out", os.devnull, "--set-aside", os.devnull).code == 0


@pytest.mark.parametrize("writer", WRITERS)
def test_what_cannot_be_written_is_refused_before_the_work(command, writer):
    Path("locked").write_text("old")
    Path("locked").chmod(0o444)
    Path("folder").mkdir()
    for name, cause in {
        "locked": "read-only",
        "folder": "is a folder",
        "a.xls": "not as .xls",
        "a.csv.gz": "not as .gz",
        "a" * 300: "Cannot write",
    }.items():
        assert cause in refusal(command, f"{writer} {name}")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_replaced_file_is_never_more_open_than_before(monkeypatch, mode):
    Path("real").write_text("old")
    Path("real").chmod(mode)
    Path("link").symlink_to("real")
    while_written = []
    monkeypatch.setattr(os, "fsync", lambda file: while_written.append(os.fstat(file).st_mode))
    outputs.write_file("link", b"new")
    assert (Path("real").read_text(), Path("link").is_symlink()) == ("new", True)
    assert [mode_of("real"), *map(stat.S_IMODE, while_written)] == [mode, mode]


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="Only root gives files away")
def test_a_replaced_file_keeps_its_owner():
    os.chown("bases.csv", 1234, 4321)
    outputs.write_file("bases.csv", b"new")
    assert (Path("bases.csv").stat().st_uid, Path("bases.csv").stat().st_gid) == (1234, 4321)


@pytest.mark.parametrize("in_place", [False, True])
def test_a_failed_write_leaves_the_older_file(monkeypatch, in_place):
    monkeypatch.setattr(outputs, "_CAN_COPY_PERMISSIONS", not in_place and os.name == "posix")
    outputs.write_file("bases.csv", b"shorter")
    before, failures = contents(), [OSError(28, "No space left on device")]

    def fail_once(_):
        if failures:
            raise failures.pop()

    monkeypatch.setattr(os, "fsync", fail_once)
    with pytest.raises(emscore.InputError, match="No space left"):
        outputs.write_file("bases.csv", b"a longer text than that")
    assert (contents(), before[Path("bases.csv")]) == (before, b"shorter")


def test_each_ending_gives_its_format(command):
    readers = {
        "a.csv": pd.read_csv,
        "a": pd.read_csv,
        "a.txt": pd.read_csv,
        "a.tsv": pd.read_table,
        "a.XLSX": read_excel,
        "a.json": lambda name: pd.DataFrame(json.loads(Path(name).read_bytes())),
    }
    for name, read in readers.items():
        for writer in ("import calls.csv", "simulate study.toml --replay"):
            assert command(*writer.split(), "--out", name).code == 0
            assert list(pd.to_datetime(read(name)["received"])) == list(incidents(150)["received"])
    assert pd.read_csv("a.csv")["received"][0] == incidents(150)["received"][0].isoformat()


def test_a_plan_is_written_in_the_format_of_its_name():
    study, plan = emscore.load_study("study.toml"), emscore.Plan.from_units({"007": 2, "008": 1})
    for name, start in {"a.xlsx": b"PK", "a.csv": b"base,", "a.tsv": b"base\t", "a": b"{"}.items():
        emscore.write_plan(plan, name)
        assert Path(name).read_bytes().startswith(start)
        assert emscore.read_plan(name, study) == plan
    with pytest.raises(emscore.InputError, match=r"not as \.pdf"):
        emscore.write_plan(plan, "a.pdf")


def test_only_a_csv_with_accents_has_the_mark_for_excel(monkeypatch):
    monkeypatch.setattr(exports, "_ROWS_AT_ONCE", 2)
    table = pd.DataFrame({"id": ["a", "b", "Łódź"], "n": [1, 2, 3]})
    assert exports.csv_bytes(table[:2]) == b"id,n\na,1\nb,2\n"
    assert exports.csv_bytes(table[:0]) == b"id,n\n"
    assert exports.csv_bytes(table) == codecs.BOM_UTF8 + "id,n\na,1\nb,2\nŁódź,3\n".encode()
    cells = read_table(File("a.csv", exports.csv_bytes(table))).cells
    assert cells.to_dict("list") == table.astype(str).to_dict("list")


def test_a_long_sheet_is_whole_or_refused(monkeypatch):
    monkeypatch.setattr(exports, "_MOST_CELLS_IN_MEMORY", 2)
    table = pd.DataFrame({"name": ["a", "b", "c"], "n": [1, 2, 3]})
    assert read_excel(io.BytesIO(exports.xlsx_bytes({"A": table}))).equals(table)
    with pytest.raises(emscore.InputError, match="the limit is 1,048,575"):
        exports.xlsx_bytes({"A": pd.DataFrame({"n": range(1_048_576)})})


@pytest.mark.parametrize("to_file", [True, False])
def test_output_in_a_code_page_loses_no_name(command, monkeypatch, to_file):
    with Path("result").open("wb") if to_file else io.BytesIO() as target:
        monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(target, "cp1252"))
        code = command("solve", "study.toml", "--method", "one-per-base").code
        stream.flush()
        text = Path("result").read_text("utf-8") if to_file else target.getvalue().decode("cp1252")
        monkeypatch.undo()
    assert (code, "Süd" in text) == (0, True)
    assert ("Łódź 北" if to_file else r"\u0141ód\u017a \u5317") in text


@posix
def test_standard_output_can_be_the_file():
    Path("all.txt").write_text("earlier\n")
    arguments = [sys.executable, "-m", "emscore", "import", "calls.csv", "--out", "/dev/stdout"]
    with Path("all.txt").open("a") as file:
        subprocess.run(arguments, stdout=file, stderr=subprocess.DEVNULL, check=True)
    lines = Path("all.txt").read_text().splitlines()
    assert (lines[0], lines[1][:11], len(lines)) == ("earlier", "id,received", 152)
