import os

from prwalk import files


def test_a_large_files_digest_is_kept_and_yet_follows_its_content(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files, "_LARGE", 1)
    monkeypatch.setattr(files, "_SETTLED", -1)
    (tmp_path / ".snakemake").mkdir()
    (data := tmp_path / "data.csv").write_text("1")
    first, status = files.content_digest(data), data.stat()
    (kept,) = files._DIGESTS.iterdir()
    kept.write_text("from the note")
    assert files.content_digest(data) == "from the note"
    while data.stat().st_ctime_ns == status.st_ctime_ns:  # Until the clock has ticked.
        data.write_text("2")
        os.utime(data, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert files.content_digest(data) not in (first, "from the note")
