"""Folders and archives, whole, damaged and too large."""

import gzip
import io
import tarfile
import zipfile

import pytest

from fragdash.errors import InputError
from fragdash.readers.records import files, read_record_files, read_records


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(members, compression="", link=None):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=f"w:{compression}") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content.encode()))
        if link:
            member = tarfile.TarInfo("link.AT2")
            member.type, member.linkname = tarfile.SYMTYPE, str(link)
            archive.addfile(member)
    return buffer.getvalue()


PACKERS = [zipped, *(lambda m, c=c: tarred(m, c) for c in ("", "gz", "bz2", "xz"))]


@pytest.fixture
def pair(at2, wave):
    return {"set/RSN5_A000.AT2": at2("0"), "set/RSN5_A090.AT2": at2("90", 2 * wave)}


@pytest.mark.parametrize("pack", PACKERS)
def test_an_archive_is_known_by_its_content(tmp_path, pair, wave, pack):
    (tmp_path / "download").write_bytes(pack(pair | {"__MACOSX/set/._RSN5_A000.AT2": "\0\5"}))
    for source in (tmp_path, tmp_path / "download"):
        records = read_records(source)
        (motion,) = records.motions
        assert (motion.name, records.notes) == ("RSN5_A000.AT2", ())
        assert motion.second.acceleration == pytest.approx(2 * wave)


def test_a_folder_is_read_to_its_depth_and_shows_no_local_path(tmp_path, at2):
    (tmp_path / "a" / "b").mkdir(parents=True)
    (tmp_path / "a" / "b" / "deep.AT2.gz").write_bytes(gzip.compress(at2().encode()))
    (tmp_path / "a" / "notes.txt").write_text("From the archive.")
    records = read_records(str(tmp_path))
    assert [motion.name for motion in records.motions] == ["deep.AT2"]
    assert records.notes[0].startswith("Left out a/notes.txt: ")


def test_a_missing_path_and_an_empty_folder(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_records(tmp_path / "absent")
    with pytest.raises(InputError, match="no files"):
        read_records(tmp_path)


@pytest.mark.parametrize("pack", PACKERS[:2])
def test_names_in_an_archive_write_nothing(tmp_path, monkeypatch, read, at2, pack):
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir(tmp_path / "inner")
    members = {"../out.AT2": at2(), str(tmp_path / "whole.AT2"): at2(station="Dale")}
    assert [m.name for m in read({"a": pack(members)}).motions] == ["out.AT2", "whole.AT2"]
    assert list(tmp_path.rglob("*")) == [tmp_path / "inner"]


def test_neither_a_link_nor_an_uploads_name_is_followed(tmp_path, read, at2, pair):
    private = tmp_path / "private.AT2"
    private.write_text(at2(station="Private"))
    records = read({"a.tar": tarred(pair, link=private), str(private): b""})
    assert [motion.rsn for motion in records.motions] == [5]
    assert "link" in records.notes[0]


@pytest.mark.parametrize("pack", PACKERS)
def test_a_truncated_archive_is_refused(refusal, pair, pack):
    content = pack(pair).rstrip(b"\0")
    assert "damaged or truncated" in refusal(content[:-30], "a")


def test_a_tar_cut_between_its_members_is_refused(refusal, pair):
    content = tarred(pair)
    assert "damaged or truncated" in refusal(content[: content.index(b"set/RSN5_A090")], "a.tar")


def test_an_inner_archive_and_a_workbook_are_named(read, pair):
    book = zipped({"[Content_Types].xml": ""})
    records = read({"a.zip": zipped(pair | {"b.zip": zipped(pair)}), "c.xlsx": book})
    assert "a.zip/b.zip: this is an archive within" in records.notes[0]
    assert "c.xlsx: this is a workbook" in records.notes[1]


@pytest.mark.parametrize("pack", [*PACKERS[:3], lambda m: gzip.compress(m["a"].encode())])
def test_archives_share_one_limit_on_what_they_unpack_to(monkeypatch, read, pack):
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 2**20)
    archive = pack({"a": " " * 600_000})
    with pytest.raises(InputError, match="unpack to more than 1 MB"):
        read({"one": archive, "two": archive})


@pytest.mark.parametrize("pack", [zipped, PACKERS[2]])
def test_one_member_that_is_too_large_is_left_out(monkeypatch, read, pair, pack):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 20_000)
    records = read({"a": pack({"big": "0" * 30_000} | pair)})
    assert len(records.motions) == 1
    assert "a/big: the file is larger" in records.notes[0]


def test_too_many_files(monkeypatch, read, pair):
    monkeypatch.setattr(files, "MAX_FILES", 1)
    with pytest.raises(InputError, match="more than 1 files"):
        read({"a.zip": zipped(pair)})


def test_a_step_in_a_files_name_wins_over_the_given_one():
    values = b"0.1\n-0.2\n0.3\n-0.1\n"
    files = [("kobe_dt0.02.txt", values), ("width0.5.txt", values + b"0.1\n")]
    records = read_record_files(files, dt=0.01, unit="g")
    assert [motion.first.dt for motion in records.motions] == [0.02, 0.01]
    assert any("taken from the file's name" in note for note in records.notes)


def test_a_file_that_is_left_out_beside_a_given_step_may_have_held_the_steps():
    files = [("kobe.txt", b"0.1\n-0.2\n0.3\n"), ("info.csv", b"file,duration,npts\nkobe.txt,3,3\n")]
    notes = read_record_files(files, dt=0.01, unit="g").notes
    assert any(note.startswith("info.csv") and "wrong speed" in note for note in notes)
