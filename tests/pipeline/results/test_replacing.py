"""The swap of one result for another."""

import pytest

from bearcal.pipeline.results import replacing


def test_a_result_is_replaced_and_recovered_without_an_atomic_swap(tmp_path, monkeypatch):
    monkeypatch.setattr(replacing, "exchange", lambda *_: False)
    folder = tmp_path / "a"
    for text in (b"old", b"new"):
        replacing.replace_result(folder, {"report.html": text})
    folder.rename(tmp_path / ".bearcal-old-a")  # as if killed between the two renames
    (tmp_path / ".bearcal-new-1").mkdir()
    replacing.recover(tmp_path)
    assert list(tmp_path.iterdir()) == [folder] and (folder / "report.html").read_bytes() == b"new"
    with pytest.raises(ValueError, match="outside"):
        replacing.replace_result(folder, {"../escaped": b""})
