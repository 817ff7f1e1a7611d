from pathlib import Path

import pytest
from helpers import ROOT

from prwalk.pipeline import sources
from prwalk.pipeline.stamps import stamp

MODULES = {
    "a": "def f():\n    from prwalk.b import g\n",
    "b": "import prwalk.a, numpy\ntry:\n    from .inner import c\nexcept ImportError:\n    pass\n",
    "inner/c": "from ..d import h\n'''\nfrom prwalk.e import i\n'''\n",
    "d": "",
    "e": "",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    def forget():
        for function in (sources.sources, sources._file, sources._imports):
            function.cache_clear()

    monkeypatch.setattr(sources, "_PACKAGE", tmp_path)
    forget()
    yield tmp_path
    forget()


def test_every_kind_of_import_counts_and_text_does_not(package):
    (package / "inner").mkdir()
    for name, text in MODULES.items():
        (package / f"{name}.py").write_text(text)
    assert {Path(path).stem for path in sources.sources("prwalk.a")} == set("abcd")


def test_a_module_that_is_not_there_is_an_error():
    with pytest.raises(ModuleNotFoundError, match=r"prwalk\.figures\.fig99"):
        sources.sources("prwalk.figures.fig99")


def test_no_module_imports_itself_by_way_of_others():
    for path in (ROOT / "src" / "prwalk").rglob("*.py"):
        if path.name != "__init__.py":
            imported = filter(sources._file, sources._imports(path))
            reached = set().union(*(sources.sources(name) for name in imported))
            assert str(path) not in reached


@pytest.mark.parametrize(
    ("wing", "jobs"),
    [
        ("paper", [("render", "fig03"), ("compare", "figures"), ("trace", "figures"), ("claims",)]),
        ("paper", [("tabulate",), ("article",)]),
        ("studies", [("study",), ("plot",), ("compare", "studies"), ("trace", "studies")]),
        (
            "tracks",
            [("analyse_tracks",), ("render_fits",), ("render_tracks",), ("compare_tracks",)],
        ),
    ],
)
def test_a_stamp_keeps_to_its_wing(wing, jobs):
    for job in jobs:
        folders = {name.partition("/")[0] for name in stamp(*job)["files"]}
        assert folders & {"paper", "studies", "tracks"} == {wing}, job
