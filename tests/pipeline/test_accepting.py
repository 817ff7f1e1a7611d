"""The baseline in a project's life: with stray files, other configs, branches and kills."""

import json
import shutil
import subprocess
from pathlib import Path

import matplotlib as mpl
import pytest
from guarded import POINTER, TABLE, files_of
from PIL import Image

from prwalk.errors import InputError
from prwalk.files import write_text
from prwalk.pipeline.baseline import causes, folder, swapping

STRAY = ["notes.csv", "logo.png", "studies/s/why.csv", "studies/s/._moments.png", "tables/my.csv"]


def git(*arguments):
    who = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=no")
    return subprocess.run(["git", *who, *arguments], check=True, capture_output=True).stdout


def as_format_2(results):
    """One record for all, and no list of the files."""
    now = causes.made_with(["studies/s/moments.csv"], results.config, [])["studies/s"]
    for path in list(results.baseline.rglob("*made_with.json")):
        path.unlink()
    record = {key: getattr(now, key) for key in ("versions", "processor", "code")}
    record |= {"format": 2, "config": results.config}
    write_text(results.baseline / "made_with.json", json.dumps(record))


@pytest.mark.parametrize("earlier", [False, True])
def test_only_what_accept_wrote_is_compared_or_removed(results, earlier):
    results.figure()
    results.table(TABLE)
    results.table(TABLE, "studies/s/curves.csv")
    results.run("accept")
    if earlier:
        as_format_2(results)
    else:
        shutil.copytree(results.baseline / "studies/s", results.baseline / "studies/s, old")
    for name in STRAY:
        write_text(results.baseline / name, "mine")
    assert "All results match" in results.run()
    before = files_of(results.baseline)
    (results.folder / "studies/s/curves.csv").unlink()
    assert "Removed from it, since the config no longer makes them: 1 table" in results.run(
        "accept"
    )
    assert before.keys() - files_of(results.baseline).keys() == {"studies/s/curves.csv"}
    assert all((results.baseline / name).read_text() == "mine" for name in STRAY)


def test_a_record_cannot_lead_out_of_the_baseline(results, tmp_path):
    results.table(TABLE)
    results.run("accept")
    write_text(tmp_path / "mine.csv", "mine")
    record = results.baseline / "studies/s/made_with.json"
    names = ["../../mine.csv", "../mine.csv", str(tmp_path / "mine.csv")]
    record.write_text(json.dumps(json.loads(record.read_text()) | {"results": names}))
    results.run("accept")
    assert (tmp_path / "mine.csv").exists()


def test_two_configs_in_one_folder(results):
    results.use("a.yaml", "a")
    results.run("accept")
    first = files_of(results.baseline)
    results.use("b.yaml", "b")
    assert "Removed" not in results.run("accept")
    assert first.items() <= files_of(results.baseline).items()
    assert "Not compared: studies/a, which the baseline has from a.yaml." in results.run()

    both = files_of(results.baseline)
    results.use("b.yaml", "a", table=TABLE.head(2))
    with pytest.raises(InputError, match=r"accepted with a.yaml.*`baseline: tests/revision`"):
        results.run("accept")
    assert files_of(results.baseline) == both
    results.config["baseline"] = "tests/revision"
    assert "tests/revision/ now has 1 table" in results.run("accept")
    assert "All results match" in results.run()
    assert files_of(results.baseline) == both

    results.config["baseline"] = None
    results.use("a.yaml", "c")  # No config has a or b now.
    assert "2 of 2 guarded results differ" in results.failure()
    assert "no longer makes them: 2 tables" in results.run("accept")


@pytest.mark.parametrize("change", ["seed: 7", "studies: {a: {p: 0.9}}"])
def test_a_second_config_does_not_overwrite_what_it_changes_of_the_first(results, change):
    results.use("a.yaml", "a")
    results.run("accept")
    first = files_of(results.baseline)
    write_text("b.yaml", change)
    results.files.append("b.yaml")
    results.config["seed"] = 7
    results.run("accept")  # So long as the results are the same, there is nothing to lose.
    results.table(TABLE.head(2), "studies/a/moments.csv")
    with pytest.raises(InputError, match=r"accepted with a.yaml.*first delete"):
        results.run("accept")
    assert files_of(results.baseline) == first
    write_text("b.yaml", "studies: {b: {}}")  # Now the change can only be a.yaml's own.
    results.run("accept")
    assert "All results match" in results.run()


def test_a_config_that_is_missing_keeps_its_part(results):
    results.use("a.yaml", "a")
    results.run("accept")
    first = files_of(results.baseline)
    Path("a.yaml").rename("renamed.yaml")
    results.use("b.yaml", "b")
    said = results.run("accept")
    assert "1 table, beside other results" in said
    assert "studies/a (of a.yaml, which is missing)" in said
    assert first.items() <= files_of(results.baseline).items()
    assert "from a.yaml, which is missing" in results.run()


def test_a_damaged_record_of_another_config_is_named(results):
    results.use("a.yaml", "a")
    results.run("accept")
    write_text(results.baseline / "studies/a/made_with.json", "{")
    results.use("b.yaml", "b")
    with pytest.raises(InputError, match=r"but not .*studies/a/made_with.json: .* damaged"):
        results.run("accept")


@pytest.mark.parametrize("name", ["studies/s/plots/msd.csv", "studies/s/curves.csv"])
def test_a_users_file_with_the_name_of_a_new_result_is_not_overwritten(results, name):
    results.table(TABLE)
    results.run("accept")
    write_text(results.baseline / name, "mine")
    results.table(TABLE, name)
    with pytest.raises(InputError, match=f"baseline/{name}: a new result has this name"):
        results.run("accept")
    assert (results.baseline / name).read_text() == "mine"


def test_a_copy_of_a_folder_outlives_its_original(results):
    results.use("a.yaml", "a")
    results.run("accept")
    shutil.copytree(results.baseline / "studies/a", results.baseline / "studies/a, submitted")
    results.use("a.yaml", "b")
    results.run("accept")
    assert "All results match" in results.run()


def test_an_earlier_format_keeps_a_study_whose_config_is_unknown(results):
    results.use("a.yaml", "a")
    results.run("accept")
    as_format_2(results)
    results.use("b.yaml", "b")
    assert "is no longer made" in results.failure()
    assert "Kept, since another config may have accepted them: studies/a." in results.run("accept")
    assert "Not compared: studies/a" in results.run()
    results.use("a.yaml", "a")
    assert "All results match" in results.run()


@pytest.mark.parametrize("swaps", [True, False])
def test_a_kill_leaves_the_old_baseline_or_the_new(results, monkeypatch, tmp_path, swaps):
    results.table(TABLE)
    results.table(TABLE, "studies/s/curves.csv")
    results.run("accept")
    old = files_of(results.baseline)
    results.table(TABLE.head(2))
    results.table(TABLE.head(2), "studies/t/curves.csv")
    (results.folder / "studies/s/curves.csv").unlink()
    left = []

    def watched(change):
        def watch(*arguments, **options):
            change(*arguments, **options)
            if results.baseline.exists():
                left.append(files_of(results.baseline))
            elif not left or left[-1]:  # Between the two steps, the next command mends it.
                left.append(None)
                killed = shutil.copytree(tmp_path, tmp_path.with_name(f"{tmp_path.name}, killed"))
                swapping.recover(killed / "baseline")
                left.append(files_of(killed / "baseline"))

        return watch

    if not swaps:
        monkeypatch.setattr(swapping, "_exchanged", lambda *_: False)
    for name in ("rename", "replace", "unlink"):
        monkeypatch.setattr(Path, name, watched(getattr(Path, name)))
    results.run("accept")
    new = files_of(results.baseline)
    assert len(left) > 5
    assert old != new
    assert all(each in (old, new) for each in left if each is not None or swaps)
    assert not list(tmp_path.glob(".baseline*"))


@pytest.mark.parametrize(
    "lacking", ["moments.png", "*.png.json", "moments.csv", "*with.json", "*.json"]
)
def test_strict_fails_on_a_baseline_that_was_partly_committed(results, lacking):
    results.figure()
    results.table(TABLE)
    results.table(TABLE, "studies/t/curves.csv")
    results.config["strict"] = True
    results.run("accept")
    assert "All results match" in results.run()
    for path in (results.baseline / "studies/s").glob(lacking):
        path.unlink()
    assert "Some results are unguarded" in (said := results.failure())
    assert ".gitignore" in said
    assert "unguarded" in (results.folder / "regress/summary.md").read_text("utf-8")
    results.config["strict"] = False
    assert "Unguarded until" in results.run()


def test_what_would_keep_ci_from_the_baseline_is_warned_of(results, tmp_path, monkeypatch):
    git("init")
    results.figure()
    assert "Warning" not in results.run("accept")
    write_text(".gitignore", "*.png\n")
    assert "Warning: git ignores " in results.run("accept")
    write_text(tmp_path / "walks/.github/workflows/regress.yml", "")
    monkeypatch.chdir(tmp_path / "walks")
    assert "replace each `./` in it by `walks/`" in results.run("accept")


def test_branches_that_accept_on_different_computers_merge(results, monkeypatch):
    results.figure()
    results.run("accept")
    git("init", "--initial-branch=main")
    git("add", "baseline")
    git("commit", "--message=start")
    added = {"a": "studies/a/moments.csv", "b": "studies/s/plots/b.csv", "c": "tracks/c/laws.csv"}
    for branch, name in added.items():
        git("checkout", "-b", branch, "main")
        with monkeypatch.context() as other:
            other.setattr(causes, "get_host_cpu_name", lambda branch=branch: branch)
            other.setattr(mpl, "__version__", branch)
            results.figure(antialiased=False)
            results.table(TABLE, name)
            results.run("accept")
        (results.folder / name).unlink()
        git("add", "baseline")
        git("commit", f"--message={branch}")
    git("merge", "a", "b")
    results.figure()
    for name in added.values():
        results.table(TABLE, name)
    assert results.run() == "All results match the baseline: 1 figure and 3 tables.\n"


@pytest.mark.parametrize(
    "name", ["moments.csv", "moments.png", "moments.png.json", "made_with.json"]
)
@pytest.mark.parametrize("kind", ["pointer", "conflict"])
def test_what_git_left_in_a_files_place_is_named(results, name, kind):
    results.table(TABLE)
    results.figure()
    results.run("accept")
    path = results.baseline / "studies/s" / name
    sides = b"walk\n<<<<<<< HEAD\na\n=======\nb\n>>>>>>> theirs\n"
    path.write_bytes(POINTER.encode() if kind == "pointer" else sides)
    words = ": this is a Git LFS pointer" if kind == "pointer" else ", line 2: these are the marks"
    assert f"{name}{words}" in results.failure()
    results.run("accept")
    assert "All results match" in results.run()


@pytest.mark.parametrize("name", ["WT 1:10", 'a*?"|', "aux", ".hidden", "dot.", "a%3Ab", "5%"])
def test_every_system_can_hold_the_names(results, name):
    for colour, action in (("blue", "accept"), ("red", "compare")):
        results.figure(colour, name=f"studies/{name}/plots/{name}.png")
        said = results.run(action) if action == "accept" else results.failure()
    assert f"studies/{name}/plots/{name}: " in said
    made = [*files_of(results.baseline), *files_of(results.folder / "regress")]
    assert sum(path.endswith(".png") for path in made) == 4
    for part in (part for path in made for part in path.split("/")):
        assert not set(part) & set('<>:"|?*')
        assert "." not in (part[0], part[-1])
        assert part.partition(".")[0] != "aux"
    assert folder.portable("a:b") != folder.portable("a%3Ab")


def test_a_name_that_an_earlier_format_did_not_escape(results):
    results.use("a.yaml", "1:10")
    results.run("accept")
    (results.baseline / "studies/1%3A10").rename(results.baseline / "studies/1:10")
    as_format_2(results)
    assert "All results match" in results.run()
    results.run("accept")
    assert [path.name for path in results.baseline.glob("studies/*")] == ["1%3A10"]


def test_a_later_format_is_refused(results):
    results.table(TABLE)
    write_text(results.baseline / "made_with.json", '{"format": 4}')
    for action in ("compare", "accept"):
        with pytest.raises(InputError, match="Upgrade prwalk"):
            results.run(action)


def test_a_changed_figure_of_the_same_size_replaces_the_stored_picture(results):
    for colour in ("blue", "red"):
        results.figure(colour, linewidth=30)
        results.run("accept")
    with Image.open(results.baseline / "studies/s/moments.png") as stored:
        assert stored.convert("RGB").getpixel((50, 50)) == pytest.approx((255, 0, 0), abs=8)
