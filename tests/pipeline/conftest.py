import pytest
from guarded import Results

from prwalk.pipeline.baseline import causes


@pytest.fixture
def results(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(causes, "_code", lambda: "unchanged")
    monkeypatch.chdir(tmp_path)
    return Results(tmp_path, capsys)
